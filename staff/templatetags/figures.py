"""Template filters and tags for the admin, which format amounts and dates as residents see them."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from django import template
from django.urls import reverse

from calculator.addresses import add_site_path
from rates.inputs.dates import long_date
from rates.wording.figures import dollars, signed_dollars

register = template.Library()

register.filter("split", lambda text: text.split(", "))
register.filter("dollars", dollars)
register.filter("signed_dollars", signed_dollars)
register.filter("long_date", long_date)


@register.simple_tag
def panel_url(draft: Any, name: str, target: Mapping[str, str] | None = None, **more: str) -> str:
    """Return the address of the rates page with one of its panels open."""
    address = reverse("admin:rates_draft_panel", args=[draft.pk, name])
    query = urlencode({**(target or {}), **more})
    if query:
        return f"{address}?{query}#panel"
    return f"{address}#panel"


@register.simple_tag
def accent_url(utility: Any) -> str:
    """Return the address of the style sheet for a utility's accent color."""
    return add_site_path(f"/accent-{utility.accent.removeprefix('#').lower()}.css")
