"""Who may draft, publish or only look up accounts, and for which utilities."""

from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from rates.models import Utility
from staff.drafts.timeline import RateTimeline

EDITORS = "Editors"
PUBLISHERS = "Publishers"
LOOK_UP_ONLY = "Look-up only"
_DRAFTING = ("view_utility", "view_schedule", "add_schedule", "change_schedule", "delete_schedule")
_PERMISSIONS = {
    EDITORS: _DRAFTING,
    PUBLISHERS: (*_DRAFTING, "publish_schedule", "add_utility", "change_utility"),
    LOOK_UP_ONLY: ("look_up_account",),
}
_APPS = ("rates", "staff")


def create_staff_permission_groups(**_: Any) -> None:
    if Group._meta.db_table not in connection.introspection.table_names():
        # The table of groups is missing when only some apps were migrated.
        return
    for app in _APPS:
        create_permissions(apps.get_app_config(app), verbosity=0)
    ours = Permission.objects.filter(content_type__app_label__in=_APPS)
    for name, codenames in _PERMISSIONS.items():
        group, _is_new = Group.objects.get_or_create(name=name)
        group.permissions.add(*ours.filter(codename__in=codenames))


def has_rates_permission(request: HttpRequest, codename: str) -> bool:
    return request.user.has_perm(f"rates.{codename}")


def require_permission(request: HttpRequest, codename: str, *, allowed: bool = True) -> None:
    """Raise PermissionDenied unless the user has this permission and `allowed` is True."""
    if not allowed or not has_rates_permission(request, codename):
        raise PermissionDenied


def may_edit_draft(request: HttpRequest, timeline: RateTimeline) -> bool:
    """Return True if the user may edit the draft. Replacing public rates takes a publisher."""
    if any(column.schedule.draft.replaces for column in timeline.columns):
        return has_rates_permission(request, "publish_schedule")
    return has_rates_permission(request, "change_schedule")


def list_own_utilities(request: HttpRequest) -> QuerySet[Utility]:
    """Return the utilities that the user may see.

    Every admin page reaches its rows through this function, except the pages for looking up an
    account.
    """
    if request.user.is_superuser:
        return Utility.objects.all()
    if not has_rates_permission(request, "view_utility"):
        return Utility.objects.none()
    return Utility.objects.filter(staff=request.user.pk)


def get_own_utility_or_404(request: HttpRequest, pk: int) -> Utility:
    return get_object_or_404(list_own_utilities(request), pk=pk)


def may_only_look_up_accounts(request: HttpRequest) -> bool:
    return request.user.has_perm("staff.look_up_account") and not has_rates_permission(
        request, "view_utility"
    )


def list_utilities_for_account_lookup(request: HttpRequest) -> QuerySet[Utility]:
    if may_only_look_up_accounts(request):
        return Utility.objects.filter(staff=request.user.pk)
    return list_own_utilities(request)
