"""The rates as one block of plain HTML, for a city to paste into its own web editor."""

from django.http import HttpResponse
from django.utils.html import format_html

from calculator import templating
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

# The tables are shared with pages that have a stylesheet. Here, only markup can make them readable.
_TABLE_MARKUP = {
    "<table": '<table border="1" cellpadding="6" cellspacing="0"',
    "<th ": '<th align="left" ',
    "<small>": "<br><small>",
    "<br><small></small>": "",
}


def block(page: UtilityPage) -> HttpResponse:
    reader = Reader(page.utility, {"date": query_value(page.request, "date")})
    selection = read_selection(reader, page.today)
    if reader.text("date") and "date" in reader.errors:
        return page.respond(format_html("<p>{}</p>", reader.errors["date"][0]), status=422)
    return page.respond(write_block(page, selection))


def write_block(page: UtilityPage, selection: Selection) -> str:
    """Return the block's HTML, for the rates in effect on the selection's date."""
    example_title, example = _choose_example(page, selection)
    context = describe_rates(page.utility, selection.schedule) | {
        "page": page,
        "stale": stale_rates(page.utility, selection.schedule, selection.date),
        "example_title": example_title,
        "example": example,
    }
    html = templating.render("block", context)
    for tag, replacement in _TABLE_MARKUP.items():
        html = html.replace(tag, replacement)

    lines = [line.strip() for line in html.splitlines()]
    return "\n".join(filter(None, lines))


def _choose_example(page: UtilityPage, selection: Selection) -> tuple[str, Answer | None]:
    """Return the first of the schedule's own examples that gives a bill, or else a made-up one."""
    for example, case, bill, _failure in run_examples(page.utility, selection.schedule):
        if case and bill and example.total is not None:
            return localized(example, "title"), Answer(case, bill)
    made_up = make_up_example(page.utility, selection, page.today)
    return _("A typical account, with made-up water use"), made_up
