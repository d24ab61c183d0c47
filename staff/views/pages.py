"""What the admin's own pages share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from rates import models
from rates.audit import recording
from rates.storage import lock
from staff.roles import own_schedule


def admin_page(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    return render(
        request,
        f"staff/{template}.html",
        admin.site.each_context(request) | {"title": title} | context,
    )


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def on_schedule(
    view: Callable[[HttpRequest, models.Schedule], HttpResponse],
) -> Callable[..., HttpResponse]:
    """Finds one of the person's own schedules. A POST has it to itself, and is recorded."""

    @wraps(view)
    def found(request: HttpRequest, pk: int) -> HttpResponse:
        row = own_schedule(request, pk)
        if request.method != "POST":
            return view(request, row)
        with recording("", request.user):
            lock(models.Utility.objects.filter(pk=row.utility_id))
            return view(request, own_schedule(request, pk))

    return found
