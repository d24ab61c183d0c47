"""The rates as one block of plain HTML, for a city to paste into its own web editor."""

from datetime import date

from django.http import HttpResponse
from django.utils.html import format_html

from calculator import templating
from calculator.answer import Answer
from calculator.cases.timing import find_winter_timing
from calculator.notes import warn_of_old_rates
from calculator.page import UtilityPage
from calculator.query import get_query_value
from calculator.views.notice import calculate_typical_home_example_bill, describe_winter_dates
from calculator.views.rates import build_rates_page_context, join_class_names_unless_all
from calculator.wording.steps import StepText
from rates.catalog import today_at
from rates.examples import run_examples
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Example, Schedule, Utility
from rates.translation import localized

# The block has no stylesheet, so these attributes are added to the tables that other pages share.
_TABLE_MARKUP = {
    "<table": '<table border="1" cellpadding="6" cellspacing="0"',
    "</table>": "</table>\n<br>",
    "<th ": '<th align="left" ',
    "<small>": "<br><small>",
    "<br><small></small>": "",
}


def show_pasteable_rates_html(page: UtilityPage) -> HttpResponse:
    reader = Reader(page.utility, {"date": get_query_value(page.request, "date")})
    selection = read_selection(reader, page.today)
    if reader.text("date") and "date" in reader.errors:
        return page.respond(format_html("<p>{}</p>", reader.errors["date"][0]), status=422)
    return page.respond(render_pasteable_rates_html(page, selection))


def render_pasteable_rates_html(page: UtilityPage, selection: Selection) -> str:
    """Return the block's HTML, for the selection's schedule."""
    utility = page.utility
    schedule = selection.schedule
    # A preview pretends that it is the draft's first day, but the block says when it was made.
    today = today_at(utility)
    # A utility's first rates may not have started yet.
    day = max(selection.date, schedule.first_day)
    stored_examples, example = _choose_worked_example_bill(utility, schedule, day)
    example_steps = []
    if example:
        example_steps = _list_example_steps(example)

    context = build_rates_page_context(utility, schedule, schedule.classes, stored_examples) | {
        "page": page,
        "today": today,
        "stale": warn_of_old_rates(utility, schedule, min(day, today)),
        "winters": _describe_next_winter_dates_by_class(utility, schedule, day),
        "stored_examples": stored_examples,
        "example": example,
        "example_steps": example_steps,
    }
    html = templating.render_jinja_template("block", context)
    for tag, replacement in _TABLE_MARKUP.items():
        html = html.replace(tag, replacement)

    lines = [line.strip() for line in html.splitlines()]
    return "\n".join(filter(None, lines))


def _choose_worked_example_bill(
    utility: Utility, schedule: Schedule, day: date
) -> tuple[list[Example], Answer | None]:
    """Return the first stored example that has a total, in a list of one, and its answer.

    If no example has a total, return an empty list and the answer for a typical home.
    """
    for example, case, bill, _failure in run_examples(utility, schedule):
        if case and bill and example.total is not None:
            return [example], Answer(case, bill)
    selection = read_selection(Reader(utility, {"date": day.isoformat()}), day)
    return [], calculate_typical_home_example_bill(utility, selection, day)


def _list_example_steps(example: Answer) -> list[StepText]:
    steps = list(example.steps)
    averaging = example.bill.average_steps
    if averaging and averaging[0].kind == "known_average":
        # This step would say "As you entered it", but nobody typed an example's average.
        steps[0] = steps[0]._replace(arithmetic="")
    return steps


def _describe_next_winter_dates_by_class(
    utility: Utility, schedule: Schedule, day: date
) -> list[tuple[str, str]]:
    """Return when the next winter runs, for each group of classes whose dates are the same."""
    classes_by_sentence: dict[str, list[str]] = {}
    for customer in schedule.classes:
        coming = find_winter_timing(utility, customer, day)
        if coming and customer.sewer_average:
            sentence = " ".join(describe_winter_dates(coming.winter, customer.sewer_average))
            classes_by_sentence.setdefault(sentence, []).append(localized(customer, "name"))

    winters = []
    for sentence, names in classes_by_sentence.items():
        winters.append((join_class_names_unless_all(names, len(schedule.classes)), sentence))
    return winters
