"""The rates page, written from the rules."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from django.http import HttpResponse

from calculator.answer import Answer
from calculator.fee_table import make_fee_table
from calculator.navigation import Navigation, has_many_classes, parse_carried_query
from calculator.notes import describe_difference_from_notice, warn_of_old_rates
from calculator.page import UtilityPage
from calculator.query import get_query_value
from calculator.wording.rules import ClassText, describe_class, has_no_volume_charge
from calculator.wording.summary import describe_schedule_dates
from rates.engine import CustomerClass
from rates.examples import example_parameters, run_example
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Example, Schedule, Utility
from rates.translation import gettext as _
from rates.translation import localized


class ClassMenu(NamedTuple):
    """The one class that the page shows, and the name and address of each other class."""

    shown: str
    links: list[tuple[str, str]]


def rates(page: UtilityPage) -> HttpResponse:
    utility = page.utility
    page.parameters = {name: get_query_value(page.request, name) for name in ("date", "form")}
    reader = Reader(utility, page.parameters)
    selection = read_selection(reader, page.today)
    day, schedule = selection.date, selection.schedule
    classes, examples = schedule.classes, schedule.examples
    carried = parse_carried_query(page.parameters["form"])
    class_menu = None
    if has_many_classes(schedule):
        page.parameters = {**page.parameters, "customer": get_query_value(page.request, "customer")}
        selection = read_selection(Reader(utility, page.parameters), page.today)
        classes = (selection.customer,)
        examples = _find_examples(schedule, selection.customer)
        carried["customer"] = selection.customer.slug
        class_menu = _make_class_menu(page, selection)

    # The links are for the resident's own kind of account, but keep to the date shown here.
    dated = {**carried, "date": page.parameters["date"]}
    own_selection = read_selection(Reader(utility, dated), page.today)
    context = describe_rates(utility, schedule, classes, examples) | {
        "class_menu": class_menu,
        "date_error": reader.errors.get("date", [""])[0] if reader.text("date") else "",
        "stale": warn_of_old_rates(utility, schedule, day),
        "navigation": Navigation(page, "rates/", own_selection, carried),
        "examples": _examples(page, schedule, examples),
        "others": [
            _other(page, other, selection.customer.slug if class_menu else "")
            for other in reversed(utility.published)
            if other is not schedule
        ],
    }
    return page.render("rates", context)


def _find_examples(schedule: Schedule, customer: CustomerClass) -> tuple[Example, ...]:
    """Return a class's examples. An example that names no class is for the first."""
    examples = []
    for example in schedule.examples:
        slug = example.inputs.get("customer") or schedule.classes[0].slug
        if slug.lower() == customer.slug:
            examples.append(example)
    return tuple(examples)


def _make_class_menu(page: UtilityPage, selection: Selection) -> ClassMenu:
    links = []
    for other in selection.schedule.classes:
        if other is not selection.customer:
            url = page.make_url(f"{page.root}rates/", page.parameters, customer=other.slug)
            links.append((localized(other, "name"), url))
    return ClassMenu(localized(selection.customer, "name"), links)


def describe_rates(
    utility: Utility,
    schedule: Schedule,
    classes_shown: Sequence[CustomerClass],
    examples_shown: Sequence[Example],
) -> dict[str, Any]:
    """Return a schedule's prices, rules and remarks in words, for a template."""
    classes = [describe_class(utility, schedule, customer) for customer in classes_shown]
    fees = []
    for customer in classes_shown:
        is_flat = has_no_volume_charge(schedule, customer)
        fees.append(None if is_flat else make_fee_table(utility, schedule, customer))
    return {
        "schedule": schedule,
        "dates": describe_schedule_dates(utility, schedule),
        "prices": _shared(classes, lambda each: (each.prices, each.price_tables)),
        "other_prices": _shared(
            classes, lambda each: each.other_prices and (each.other_prices, each.other_price_tables)
        ),
        "bases": _shared(classes, lambda each: each.basis),
        "averages": _shared(
            classes, lambda each: each.average and (each.average_heading, each.average)
        ),
        "new_accounts": _shared(classes, lambda each: each.new_account),
        "fee_tables": _shared(classes, lambda each: fees[classes.index(each)]),
        "remarks": _remarks(schedule, examples_shown),
    }


def _shared(classes: list[ClassText], part: Callable[[ClassText], Any]) -> list[tuple[str, Any]]:
    """Each version of a part once, with the classes that have it. One that all have needs none."""
    versions: list[Any] = []
    for each in map(part, classes):
        if each and each not in versions:
            versions.append(each)
    groups = [
        ([each.name for each in classes if part(each) == version], version) for version in versions
    ]
    return [
        ("; ".join(names) if len(names) < len(classes) else "", version)
        for names, version in groups
    ]


def _examples(
    page: UtilityPage, schedule: Schedule, examples: Sequence[Example]
) -> list[tuple[str, Answer, str]]:
    outcomes = [run_example(page.utility, schedule, example) for example in examples]
    return [
        (
            localized(example, "title"),
            Answer(case, bill),
            page.get_calculator_url(
                example_parameters(page.utility, schedule, example, page.today)
            ),
        )
        for example, case, bill, _failure in outcomes
        if case and bill
    ]


def _remarks(schedule: Schedule, examples: Sequence[Example]) -> list[tuple[str, list[str]]]:
    headings = {
        "assumption": _("Assumptions"),
        "difference": _("Known differences from the notice"),
        "advice": _("Good to know"),
    }
    texts: dict[str, list[str]] = {kind: [] for kind in headings}
    texts["difference"] += filter(None, map(describe_difference_from_notice, examples))
    for remark in schedule.remarks:
        texts[remark.kind].append(localized(remark, "text"))
    texts["advice"] += filter(None, localized(schedule, "notes").split("\n\n"))
    return [(heading, texts[kind]) for kind, heading in headings.items() if texts[kind]]


def _other(page: UtilityPage, schedule: Schedule, customer: str) -> dict[str, Any]:
    utility = page.utility
    standing = _("Coming") if schedule.first_day > page.today else _("Past")
    if schedule is utility.schedule_on(page.today):
        standing = _("In effect today")
    day = schedule.effective or utility.last_day_of(schedule)
    return {
        "url": page.get_rates_url(day, customer, page.parameters["form"]),
        "dates": describe_schedule_dates(utility, schedule),
        "standing": standing,
    }
