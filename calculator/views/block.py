"""The rates as one block of plain HTML, for a city to paste into its own web editor."""

from typing import Any

from django.http import HttpResponse

from calculator.answer import Answer
from calculator.notes import stale_rates
from calculator.page import UtilityPage
from calculator.query import query_value
from calculator.views.notice import make_up_example
from calculator.views.rates import describe_rates
from rates.examples import run_examples
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.translation import gettext as _
from rates.translation import localized


def block(page: UtilityPage) -> HttpResponse:
    reader = Reader(page.utility, {"date": query_value(page.request, "date")})
    selection = read_selection(reader, page.today)
    if reader.text("date") and "date" in reader.errors:
        return page.render("block", {"date_error": reader.errors["date"][0]}, status=422)
    return page.render("block", describe_block(page, selection))


def describe_block(page: UtilityPage, selection: Selection) -> dict[str, Any]:
    """Return what the block's template needs."""
    example_title, example = _choose_example(page, selection)
    return describe_rates(page.utility, selection.schedule) | {
        "date_error": "",
        "stale": stale_rates(page.utility, selection.schedule, selection.date),
        "example_title": example_title,
        "example": example,
    }


def _choose_example(page: UtilityPage, selection: Selection) -> tuple[str, Answer | None]:
    """Return the first of the schedule's own examples that gives a bill, or else a made-up one."""
    for example, case, bill, _failure in run_examples(page.utility, selection.schedule):
        if case and bill and example.total is not None:
            return localized(example, "title"), Answer(case, bill)
    made_up = make_up_example(page.utility, selection, page.today)
    return _("An example, with made-up figures"), made_up
