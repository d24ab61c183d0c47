"""The notice about winter averaging that a utility prints, with an example at its own prices."""

from datetime import date
from itertools import cycle

import segno
from django.http import HttpResponse
from markupsafe import Markup

from calculator.addresses import add_site_path
from calculator.answer import Answer, read_inputs_and_calculate_answer
from calculator.cases.timing import find_winter_timing
from calculator.cases.volumes import get_thousand_gallons_or_one_ccf
from calculator.notes import warn_of_old_rates
from calculator.page import UtilityPage
from calculator.query import get_query_value
from calculator.wording.advice import (
    describe_sewer_name_on_bill,
    get_winter_averaging_intro,
    get_winter_tips,
)
from calculator.wording.averaging import describe_bills_that_count
from calculator.wording.rules import build_class_rules_text
from calculator.wording.summary import describe_schedule_dates
from calculator.wording.year import warn_that_dates_are_approximate
from rates.calendar import Winter, winter_on
from rates.engine import Average
from rates.engine.exact import Fraction, round_to
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.likely import typical_account, typical_bills
from rates.inputs.names import Value
from rates.inputs.numbers import to_typed_places
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.translation import localized


def show_printable_winter_notice(page: UtilityPage) -> HttpResponse:
    utility = page.utility
    today = page.today
    page.parameters = {"customer": get_query_value(page.request, "customer")}
    selection = _select_first_bill_of_next_charge(page)
    schedule = selection.schedule
    customer = selection.customer

    winter = winter_on(utility, customer, selection.date)
    when = None
    tips = ""
    if winter:
        tips = get_winter_tips(utility)
    if winter and customer.sewer_average:
        when = describe_winter_dates(winter, customer.sewer_average)

    path = add_site_path(f"/{utility.slug}/")
    if page.language == "es":
        path += "?lang=es"
    address = page.request.build_absolute_uri(path)

    other_classes = []
    for other in schedule.classes:
        if other is not customer:
            url = page.make_url("", {"customer": other.slug})
            other_classes.append((localized(other, "name"), url))

    context = {
        "schedule": schedule,
        "rules": build_class_rules_text(utility, schedule, customer),
        "when": when,
        "intro": get_winter_averaging_intro(utility, customer),
        "tips": tips,
        "name_on_bill": describe_sewer_name_on_bill(utility),
        "dates": describe_schedule_dates(utility, schedule),
        "stale": warn_of_old_rates(utility, schedule, today),
        "example": calculate_typical_home_example_bill(utility, selection, today),
        "address": address,
        "code": _make_qr_code(address),
        "others": other_classes,
    }
    return page.render("notice", context)


def _select_first_bill_of_next_charge(page: UtilityPage) -> Selection:
    """Return the date, class and rates of the first bill that the coming winter will set."""
    now = read_selection(Reader(page.utility, page.parameters), page.today)
    coming = find_winter_timing(page.utility, now.customer, page.today)
    if coming is None:
        return now
    day = coming.winter.first_bill(page.today).isoformat()
    reader = Reader(page.utility, {"customer": now.customer.slug, "date": day})
    return read_selection(reader, page.today)


def describe_winter_dates(winter: Winter, rule: Average) -> tuple[str, str]:
    parts = {
        "opens": long_date(winter.opens),
        "closes": long_date(winter.closes),
        "starts": month_and_year(winter.first_day),
    }
    headline = _(
        "The water you use from %(opens)s to %(closes)s counts toward your sewer charge from "
        "%(starts)s."
    )
    details = describe_bills_that_count(rule, winter)
    if winter.period_is_approximate:
        details += " " + warn_that_dates_are_approximate()
    return headline % parts, details


def calculate_typical_home_example_bill(
    utility: Utility, selection: Selection, today: date
) -> Answer | None:
    """Return the answer for a typical home on the selection's date."""
    customer = selection.customer
    winter = winter_on(utility, customer, selection.date)
    account = {
        "customer": customer.slug,
        "date": selection.date.isoformat(),
        "account": "established",
    }
    inputs = _make_typical_home_inputs(utility, selection, winter) | account
    example = _calculate_example_bill_from_inputs(utility, inputs, today)
    if example is None:
        return None

    # If the rule bills the lesser of use and the average, the example needs a low use to show it.
    for step in example.bill.volume_steps:
        if step.kind in ("below_average", "not_below_average"):
            _use, average = step.operands
            inputs["use"] = _choose_round_use_below_average(utility, Fraction(average))
            return _calculate_example_bill_from_inputs(utility, inputs, today)
    return example


def _calculate_example_bill_from_inputs(
    utility: Utility, inputs: dict[str, Value], today: date
) -> Answer | None:
    reader = Reader(utility, inputs)
    example, _errors = read_inputs_and_calculate_answer(
        reader, read_selection(reader, today), today
    )
    return example


def _choose_round_use_below_average(utility: Utility, average: Fraction) -> Fraction:
    """Return a round volume that is plainly below the average, or half of a very small average."""
    measure = get_thousand_gallons_or_one_ccf(utility)
    use = round_to(average, measure) - measure
    if use > 0:
        return use
    return to_typed_places(average / 2)


def _make_typical_home_inputs(
    utility: Utility, selection: Selection, winter: Winter | None
) -> dict[str, Value]:
    """Return a typical home's inputs. Its winter bills differ a little, to show the averaging."""
    home = typical_account(utility, selection.customer)
    if winter is None:
        return home
    del home["average"]
    bills = typical_bills(utility, winter)
    measure = get_thousand_gallons_or_one_ccf(utility)
    for slot, change in zip(winter.bills, cycle((0, 1, -1))):
        use = bills[f"use_{slot.key}"]
        if isinstance(use, Fraction) and use > measure:
            bills[f"use_{slot.key}"] = use + change * measure
    return home | bills


def _make_qr_code(address: str) -> Markup:
    code = segno.make(address, micro=False)
    return Markup(code.svg_inline(light="#fff", omitsize=True))
