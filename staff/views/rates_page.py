"""Builds the template context of the rates page, for a draft or for the public rates."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest

from staff.drafts.conflicts import list_conflicts_with_public_rates
from staff.drafts.summary import (
    collect_customer_classes_by_slug,
    list_columns_from_first_draft_on,
    summarize_customer_class_rules,
    summarize_pricing_questions,
    summarize_schedule_texts,
)
from staff.drafts.table import PriceTable
from staff.drafts.timeline import RateTimeline
from staff.drafts.trial import TrialBill
from staff.forms.prices import PriceEdits, serialize_price_cells_as_json
from staff.roles import may_edit_draft

_TRIAL_PREFIX = "try_"
_LONGEST_TRIAL_VALUE = 60
_MOST_TRIAL_VALUES = 60


def read_and_remember_trial_bill_inputs(
    request: HttpRequest, timeline: RateTimeline
) -> Mapping[str, str]:
    """Return what the clerk typed in the trial bill. The session keeps it from page to page."""
    session_key = f"trial_{timeline.row.pk}"
    stored: dict[str, str] = request.session.get(session_key, {})
    typed = {}
    for name in list(request.GET)[:_MOST_TRIAL_VALUES]:
        if name.startswith(_TRIAL_PREFIX):
            typed[name.removeprefix(_TRIAL_PREFIX)] = str(request.GET[name])[:_LONGEST_TRIAL_VALUE]
    if typed:
        entries = list((stored | typed).items())
        stored = dict(entries[-_MOST_TRIAL_VALUES:])
        request.session[session_key] = stored
    return stored


def make_price_table_context(
    request: HttpRequest, timeline: RateTimeline, edits: PriceEdits | None = None
) -> dict[str, Any]:
    """Return the context for the parts of the page that each edit of a price redraws."""
    table = PriceTable(timeline, shows_past="past" in request.GET)
    table.mark_examples_and_odd_prices()
    context: dict[str, Any] = {
        "utility": timeline.row,
        "tab": "rates",
        "draft": timeline.draft,
        "timeline": timeline,
        "table": table,
        "shown": serialize_price_cells_as_json(table),
        "may_edit": timeline.draft is not None and may_edit_draft(request, timeline),
        "edits": edits,
    }
    if edits:
        context["shown_after_edits"] = edits.serialize_shown_cells(table)
        edits.put_errors_on_table_cells(table)
    if table.columns:
        context["trial"] = TrialBill(
            timeline, table.columns, read_and_remember_trial_bill_inputs(request, timeline)
        )
    return context


def make_rates_page_context(
    request: HttpRequest,
    timeline: RateTimeline,
    edits: PriceEdits | None = None,
    customer: str = "",
) -> dict[str, Any]:
    context = make_price_table_context(request, timeline, edits)
    context["has_conflicts"] = bool(list_conflicts_with_public_rates(timeline))
    columns = list_columns_from_first_draft_on(context["table"].columns)
    if not columns:
        return context

    classes = collect_customer_classes_by_slug(columns)
    slug = customer or request.GET.get("class", "")
    if slug not in classes:
        slug = next(iter(classes))
    unit = timeline.utility.unit
    return context | {
        "classes": list(classes.values()),
        "customer": classes[slug],
        "first_described": columns[0],
        "rules": summarize_customer_class_rules(columns, slug, unit),
        "questions": summarize_pricing_questions(columns),
        "texts": summarize_schedule_texts(columns, unit),
    }
