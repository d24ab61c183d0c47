"""Helpers that the staff's views share, for rendering a page and making a change."""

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

# These form fields hold secrets or the page's own state, and not something that a clerk typed.
_BOOKKEEPING = re.compile(r"csrf|password|^(_|seen|held_|accept|shown$|start$|go$|do$)")
# A longer number could overflow the database's 64-bit integer.
_MOST_DIGITS_IN_A_KEY = 18


def render_staff_page(
    request: HttpRequest, template: str, title: str, **context: Any
) -> HttpResponse:
    """Render a staff template. With `utility` and `tab`, the page has that utility's tabs."""
    context = admin.site.each_context(request) | {"title": title} | context
    return render(request, f"staff/{template}.html", context)


def get_post_data(request: HttpRequest) -> Any:
    """Return the POST data, or None for any other method so that a form stays unbound."""
    if request.method == "POST":
        return request.POST
    return None


def is_possible_primary_key(text: str) -> bool:
    return text.isdecimal() and len(text) <= _MOST_DIGITS_IN_A_KEY


def hash_form_submission(request: HttpRequest) -> str:
    """Return a digest that is the same when one person sends one form again."""
    fields = sorted(item for item in request.POST.lists() if item[0] != "csrfmiddlewaretoken")
    described = repr((request.user.pk, request.get_full_path(), fields))
    return sha256(described.encode(errors="replace")).hexdigest()


@contextmanager
def lock_utility_and_record_history(
    request: HttpRequest, utility: models.Utility, reason: str
) -> Iterator[None]:
    """Lock the utility, and record the changes made in the block as one history entry."""
    with recording(reason, request.user):
        lock(models.Utility.objects.filter(pk=utility.pk))
        yield


def list_submitted_form_values(request: HttpRequest) -> list[tuple[str, str]]:
    """Return the submitted fields, so that a page that could not save them can show them."""
    typed = []
    for name, values in request.POST.lists():
        if any(values) and not _BOOKKEEPING.search(name):
            # The name of a price's cell ends in ids that mean nothing to the clerk.
            label = re.sub(r"-\d+-\w+$", "", name).replace("_", " ")
            typed.append((label, ", ".join(values)))
    return typed


def render_403_with_unsaved_values(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Render the 403 page, which shows what was typed so that it is not lost."""
    typed = list_submitted_form_values(request)
    response = render_staff_page(
        request, "not_allowed", "You may not make this change", unsaved=typed
    )
    response.status_code = 403
    return response
