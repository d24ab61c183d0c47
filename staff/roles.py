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
from staff.drafts.timeline import Timeline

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


def create_roles(**_: Any) -> None:
    if Group._meta.db_table not in connection.introspection.table_names():
        return  # only some apps were migrated
    for app in _APPS:
        create_permissions(apps.get_app_config(app), verbosity=0)
    ours = Permission.objects.filter(content_type__app_label__in=_APPS)
    for name, codenames in _PERMISSIONS.items():
        Group.objects.get_or_create(name=name)[0].permissions.add(
            *ours.filter(codename__in=codenames)
        )


def may(request: HttpRequest, codename: str) -> bool:
    return request.user.has_perm(f"rates.{codename}")


def require(request: HttpRequest, codename: str, *, allowed: bool = True) -> None:
    if not allowed or not may(request, codename):
        raise PermissionDenied


def may_edit(request: HttpRequest, timeline: Timeline) -> bool:
    """A draft that would take the place of public rates is for publishers, as those rates are."""
    if any(column.schedule.draft.replaces for column in timeline.columns):
        return may(request, "publish_schedule")
    return may(request, "change_schedule")


def own_utilities(request: HttpRequest) -> QuerySet[Utility]:
    """Every admin page reaches its rows through this, apart from those of the call desk."""
    if request.user.is_superuser:
        return Utility.objects.all()
    if not may(request, "view_utility"):
        return Utility.objects.none()
    return Utility.objects.filter(staff=request.user.pk)


def own_utility(request: HttpRequest, pk: int) -> Utility:
    return get_object_or_404(own_utilities(request), pk=pk)


def may_only_look_up(request: HttpRequest) -> bool:
    return request.user.has_perm("staff.look_up_account") and not may(request, "view_utility")


def list_utilities_to_look_up(request: HttpRequest) -> QuerySet[Utility]:
    if may_only_look_up(request):
        return Utility.objects.filter(staff=request.user.pk)
    return own_utilities(request)
