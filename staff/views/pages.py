"""What the staff's pages share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from rates import models
from rates.audit import recording
from rates.storage import lock

_BOOKKEEPING = re.compile(r"csrf|password|^(_|seen|held_|accept|shown$|start$|go$|do$)")


def render_page(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    """With `utility` and `tab` in the context, the page has that utility's tabs."""
    context = admin.site.each_context(request) | {"title": title} | context
    return render(request, f"staff/{template}.html", context)


def get_post_data(request: HttpRequest) -> Any:
    """Return None unless a form was sent, which leaves a form unbound."""
    return request.POST if request.method == "POST" else None


def digest_request(request: HttpRequest) -> str:
    """Return a digest that is the same when one person sends one form again."""
    fields = sorted(item for item in request.POST.lists() if item[0] != "csrfmiddlewaretoken")
    described = repr((request.user.pk, request.get_full_path(), fields))
    return sha256(described.encode(errors="replace")).hexdigest()


@contextmanager
def changing(request: HttpRequest, utility: models.Utility, reason: str) -> Iterator[None]:
    """Make a change as one entry of the history, while other writers of the utility wait."""
    with recording(reason, request.user):
        lock(models.Utility.objects.filter(pk=utility.pk))
        yield


def list_typed_fields(request: HttpRequest) -> list[tuple[str, str]]:
    """Return what was sent, so that a page that could not save it can give it back."""
    typed = []
    for name, values in request.POST.lists():
        if any(values) and not _BOOKKEEPING.search(name):
            typed.append((re.sub(r"-\d+-\w+$", "", name).replace("_", " "), ", ".join(values)))
    return typed


def refuse_change(request: HttpRequest, exception: Exception) -> HttpResponse:
    typed = list_typed_fields(request)
    response = render_page(request, "not_allowed", "You may not make this change", unsaved=typed)
    response.status_code = 403
    return response
