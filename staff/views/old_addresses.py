"""Redirects the addresses of earlier releases, in which each schedule had its own pages."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from rates import models
from staff.roles import list_own_utilities
from staff.views.pages import is_possible_primary_key

_ACTIONS = {
    ("change", "published"): "correct",
    ("change", "proposed"): "amend",
    ("amend", "proposed"): "amend",
    ("withdraw", "published"): "withdraw",
    ("withdraw", "proposed"): "take-back",
}
_DRAFT_PAGES = {"review": "admin:rates_draft_review", "delete": "admin:rates_draft_discard"}


def redirect_legacy_schedule_list_url(request: HttpRequest) -> HttpResponse:
    key = request.GET.get("utility") or request.GET.get("utility__id__exact") or ""
    if not is_possible_primary_key(key) or not list_own_utilities(request).filter(pk=key).exists():
        return redirect("admin:index")
    if request.path.endswith("/add/"):
        return redirect("admin:rates_utility_first_rates", key)
    return redirect("admin:rates_utility_rates", key)


def redirect_legacy_schedule_page_url(
    request: HttpRequest, pk: int, route: str = ""
) -> HttpResponse:
    row = models.Schedule.objects.filter(utility__in=list_own_utilities(request), pk=pk).first()
    if row is None:
        messages.warning(request, "Those rates are no longer at that address.")
        return redirect("admin:index")

    page, _slash, rest = route.partition("/")
    if page == "history":
        return redirect("admin:rates_utility_audit", row.utility_id)
    if row.draft_id and page == "preview":
        address = reverse("admin:rates_draft_preview", args=[row.draft_id])
        return redirect(f"{address}{rest}?{request.GET.urlencode()}".removesuffix("?"))
    if row.draft_id:
        return redirect(_DRAFT_PAGES.get(page, "admin:rates_draft"), row.draft_id)

    action = _ACTIONS.get((page, row.status))
    if action and request.user.has_perm("rates.publish_schedule"):
        return redirect("admin:rates_utility_action", row.utility_id, action, row.pk)
    if page == "copy":
        address = reverse("admin:rates_utility_new_rates", args=[row.utility_id])
        return redirect(f"{address}?from={row.pk}")
    return redirect(f"{reverse('admin:rates_utility_rates', args=[row.utility_id])}?past=1")
