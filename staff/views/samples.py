"""Hiding or removing the utilities that came with Sewerbill."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from rates.audit import recording
from staff.roles import list_own_utilities, require_permission
from staff.views.pages import render_staff_page


def hide_or_delete_sample_utilities(request: HttpRequest) -> HttpResponse:
    require_permission(request, "change_utility")
    samples = list(list_own_utilities(request).filter(is_sample=True))
    if request.method != "POST":
        is_any_listed = any(sample.listed for sample in samples)
        context = {"samples": samples, "is_any_listed": is_any_listed}
        return render_staff_page(request, "samples", "The sample utilities", **context)

    if "remove" in request.POST:
        if not request.user.is_superuser:
            raise PermissionDenied
        with recording("Deleted", request.user):
            for sample in samples:
                sample.delete()
        messages.success(request, "The samples are removed.")
    else:
        with recording("Hidden, as a sample", request.user):
            for sample in samples:
                sample.listed = False
                sample.save(update_fields=["listed"])
        messages.success(request, "The samples are hidden.")
    return redirect("admin:index")
