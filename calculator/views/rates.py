"""The page that shows a schedule's prices and rules. Its text is generated from those rules."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from django.http import HttpResponse

from calculator.answer import Answer
from calculator.fee_table import FeeTableText, make_fee_table
from calculator.navigation import (
    Navigation,
    has_too_many_classes_for_one_page,
    parse_carried_calculator_inputs,
)
from calculator.notes import describe_difference_from_notice, warn_of_old_rates
from calculator.page import UtilityPage
from calculator.query import get_query_value
from calculator.wording.prices import PriceTable
from calculator.wording.rules import ClassText, build_class_rules_text, has_no_volume_charge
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


def show_rates(page: UtilityPage) -> HttpResponse:
    utility = page.utility
    page.parameters = {name: get_query_value(page.request, name) for name in ("date", "form")}
    reader = Reader(utility, page.parameters)
    selection = read_selection(reader, page.today)
    day = selection.date
    schedule = selection.schedule
    date_error = ""
    if reader.text("date") and "date" in reader.errors:
        date_error = reader.errors["date"][0]

    classes = schedule.classes
    examples = schedule.examples
    carried = parse_carried_calculator_inputs(page.parameters["form"])
    class_menu = None
    only_class = ""
    if has_too_many_classes_for_one_page(schedule):
        page.parameters = {**page.parameters, "customer": get_query_value(page.request, "customer")}
        selection = read_selection(Reader(utility, page.parameters), page.today)
        classes = (selection.customer,)
        examples = _find_example_bills_for_class(schedule, selection.customer)
        carried["customer"] = selection.customer.slug
        class_menu = _make_customer_class_menu(page, selection)
        only_class = selection.customer.slug

    other_schedules = []
    for other in reversed(utility.published):
        if other is not schedule:
            other_schedules.append(_make_link_to_other_schedule(page, other, only_class))

    # The links are for the resident's own class, but use the date that this page shows.
    dated = {**carried, "date": page.parameters["date"]}
    own_selection = read_selection(Reader(utility, dated), page.today)
    context = build_rates_page_context(utility, schedule, classes, examples) | {
        "class_menu": class_menu,
        "date_error": date_error,
        "stale": warn_of_old_rates(utility, schedule, day),
        "navigation": Navigation(page, "rates/", own_selection, carried),
        "examples": _calculate_example_bills_with_links(page, schedule, examples),
        "others": other_schedules,
    }
    return page.render("rates", context)


def _find_example_bills_for_class(
    schedule: Schedule, customer: CustomerClass
) -> tuple[Example, ...]:
    """Return a class's examples. An example that names no class is for the first."""
    examples = []
    for example in schedule.examples:
        slug = example.inputs.get("customer") or schedule.classes[0].slug
        if slug.lower() == customer.slug:
            examples.append(example)
    return tuple(examples)


def _make_customer_class_menu(page: UtilityPage, selection: Selection) -> ClassMenu:
    links = []
    for other in selection.schedule.classes:
        if other is not selection.customer:
            url = page.make_url(f"{page.root}rates/", page.parameters, customer=other.slug)
            links.append((localized(other, "name"), url))
    return ClassMenu(localized(selection.customer, "name"), links)


def build_rates_page_context(
    utility: Utility,
    schedule: Schedule,
    classes_shown: Sequence[CustomerClass],
    examples_shown: Sequence[Example],
) -> dict[str, Any]:
    """Return the template context that describes a schedule's prices, rules and remarks."""
    classes = [build_class_rules_text(utility, schedule, customer) for customer in classes_shown]
    fee_tables: list[FeeTableText | None] = []
    for customer in classes_shown:
        if has_no_volume_charge(schedule, customer):
            fee_tables.append(None)
        else:
            fee_tables.append(make_fee_table(utility, schedule, customer))

    def get_fee_table(text: ClassText) -> FeeTableText | None:
        return fee_tables[classes.index(text)]

    return {
        "schedule": schedule,
        "dates": describe_schedule_dates(utility, schedule),
        "prices": _group_classes_with_same_section_text(
            classes, attrgetter("prices", "price_tables")
        ),
        "other_prices": _group_classes_with_same_section_text(classes, _get_non_sewer_prices),
        "bases": _group_classes_with_same_section_text(classes, attrgetter("basis")),
        "averages": _group_classes_with_same_section_text(
            classes, _get_averaging_heading_and_rules
        ),
        "new_accounts": _group_classes_with_same_section_text(classes, attrgetter("new_account")),
        "fee_tables": _group_classes_with_same_section_text(classes, get_fee_table),
        "remarks": _group_remarks_by_heading(schedule, examples_shown),
    }


def _get_non_sewer_prices(text: ClassText) -> tuple[list[tuple[str, str]], list[PriceTable]] | None:
    if not text.other_prices:
        return None
    return text.other_prices, text.other_price_tables


def _get_averaging_heading_and_rules(text: ClassText) -> tuple[str, list[str]] | None:
    if not text.average:
        return None
    return text.average_heading, text.average


def _group_classes_with_same_section_text(
    classes: list[ClassText], get_section: Callable[[ClassText], Any]
) -> list[tuple[str, Any]]:
    """Return each distinct version of a section, with the names of the classes that have it."""
    sections = [get_section(text) for text in classes]
    versions = []
    for section in sections:
        if section and section not in versions:
            versions.append(section)

    groups = []
    for version in versions:
        names = []
        for text, section in zip(classes, sections, strict=True):
            if section == version:
                names.append(text.name)
        groups.append((join_class_names_unless_all(names, len(classes)), version))
    return groups


def join_class_names_unless_all(names: list[str], class_count: int) -> str:
    """Return the names as one string, or "" if every class is among them."""
    if len(names) == class_count:
        return ""
    return "; ".join(names)


def _calculate_example_bills_with_links(
    page: UtilityPage, schedule: Schedule, examples: Sequence[Example]
) -> list[tuple[str, Answer, str]]:
    """Return the title, answer and calculator link of each example that gives a bill."""
    calculated = []
    for example in examples:
        _example, case, bill, _failure = run_example(page.utility, schedule, example)
        if case and bill:
            parameters = example_parameters(page.utility, schedule, example, page.today)
            url = page.get_calculator_url(parameters)
            calculated.append((localized(example, "title"), Answer(case, bill), url))
    return calculated


def _group_remarks_by_heading(
    schedule: Schedule, examples: Sequence[Example]
) -> list[tuple[str, list[str]]]:
    headings = {
        "assumption": _("Assumptions"),
        "difference": _("Known differences from the notice"),
        "advice": _("Good to know"),
    }
    texts: dict[str, list[str]] = {kind: [] for kind in headings}
    for example in examples:
        difference = describe_difference_from_notice(example)
        if difference:
            texts["difference"].append(difference)
    for remark in schedule.remarks:
        texts[remark.kind].append(localized(remark, "text"))
    paragraphs = localized(schedule, "notes").split("\n\n")
    texts["advice"] += [paragraph for paragraph in paragraphs if paragraph]
    return [(heading, texts[kind]) for kind, heading in headings.items() if texts[kind]]


def _make_link_to_other_schedule(
    page: UtilityPage, schedule: Schedule, customer: str
) -> dict[str, Any]:
    utility = page.utility
    if schedule is utility.schedule_on(page.today):
        standing = _("In effect today")
    elif schedule.first_day > page.today:
        standing = _("Coming")
    else:
        standing = _("Past")

    day = schedule.effective
    if day is None:
        day = utility.last_day_of(schedule)
    return {
        "url": page.get_rates_url(day, customer, page.parameters["form"]),
        "dates": describe_schedule_dates(utility, schedule),
        "standing": standing,
    }
