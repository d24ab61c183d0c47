"""The headline and details of the page on what this winter's water costs."""

from datetime import date

from calculator.answer import Answer
from calculator.cases.volumes import get_thousand_gallons_or_one_ccf
from calculator.cases.year import YearOfBills
from calculator.charts import lay_out_winter_progress_bar
from calculator.page import UtilityPage
from calculator.questions.leak.wording import make_high_bill_hint_and_link_text
from calculator.questions.winter.price import WinterPrice
from calculator.screen import Result
from calculator.wording.advice import get_winter_tips
from calculator.wording.averaging import describe_bills_that_count
from calculator.wording.estimates import Grounds
from calculator.wording.headline import Headline
from calculator.wording.summary import describe_billing_period, format_dollars_or_at_most
from calculator.wording.tables import AmountRow
from calculator.wording.year import (
    describe_bills_included_in_cost,
    describe_year_of_bills,
    format_months_winter_affects,
    warn_that_dates_are_approximate,
)
from rates.calendar import Winter
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.engine.units import Unit
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.figures import dollars


def build_extra_winter_water_result(
    page: UtilityPage, answer: Answer, winter: Winter
) -> Result | None:
    """Return the page's result, or None if the numbers give no average for more water to change."""
    expected = answer.with_usual_use_on_future_bills
    year = expected.year
    rule = expected.case.customer.sewer_average
    if year is None or rule is None or answer.extra_winter_water_price is None:
        return None

    counted = [describe_bills_that_count(rule, winter)]
    if winter.period_is_approximate:
        counted.append(warn_that_dates_are_approximate())
    counted.append(describe_bills_included_in_cost(year))
    customer = {"customer": expected.case.customer.slug}
    details = {
        "calculated": expected,
        "has_own_bills": bool(expected.case.typed_bills),
        "progress": lay_out_winter_progress_bar(winter, page.today),
        "rows": _list_next_sewer_charge_rows(year, expected.bill_with_less_water),
        "tips": get_winter_tips(page.utility),
        "year": describe_year_of_bills(year),
        "counted": " ".join(counted),
        "leak_hint": make_high_bill_hint_and_link_text(expected),
        "reminder_url": page.make_url(f"{page.root}reminder.ics", customer),
    }
    headline = _make_extra_water_cost_headline(
        expected.grounds, answer.extra_winter_water_price, year, winter, page.today
    )
    return Result(headline, details)


def format_winter_start_or_end_day(day: date, winter: Winter) -> str:
    """Return a winter's opening or closing day as text, with "about" if staff gave no dates."""
    words = figures.day_and_month(day)
    if winter.period_is_approximate:
        return _("about %(day)s") % {"day": words}
    return words


def _make_extra_water_cost_headline(
    grounds: Grounds, price: WinterPrice, year: YearOfBills, winter: Winter, today: date
) -> Headline:
    parts = {
        "measure": _format_extra_volume(price.extra_volume, year.case.utility.unit),
        "closes": format_winter_start_or_end_day(winter.closes, winter),
        "amount": dollars(price.amount),
        "months": format_months_winter_affects(year),
    }
    remarks = " ".join(_list_extra_water_cost_caveats(price, year))
    if today < winter.opens:
        rate = _("Until %(closes)s, each extra %(measure)s then adds about %(amount)s a year.")
        after = f"{rate % parts} {remarks}"
        # Translators: "answer" is a day that is shown in large type, so no period follows it.
        sentence = _("The next winter that counts opens on %(answer)s")
        opens = format_winter_start_or_end_day(winter.opens, winter)
        return Headline.from_sentence(grounds, sentence, {"answer": opens}, after=after)

    # Translators: "answer" is an amount in large type, with "over a year" beside it.
    sentence = _(
        "Until %(closes)s, each extra %(measure)s adds about %(answer)s to your sewer bills, "
        "%(months)s."
    )
    if not price.amount:
        sentence = _(
            "Until %(closes)s, another %(measure)s adds %(answer)s to your sewer bills, %(months)s."
        )
    parts["answer"] = dollars(price.amount)
    return Headline.from_sentence(grounds, sentence, parts, per=_("over a year"), after=remarks)


def _format_extra_volume(volume: Fraction, unit: Unit) -> str:
    if volume == 1:
        return figures.unit_name(unit, 1)
    return figures.exact_volume(volume, unit)


def _list_extra_water_cost_caveats(price: WinterPrice, year: YearOfBills) -> list[str]:
    if price.no_change_reason:
        return _explain_why_water_adds_nothing(price.no_change_reason)

    remarks = []
    if price.ignores_rounding:
        remarks.append(_("Your bill is rounded, so it goes up in steps."))
    if year.is_maximum:
        remarks.append(_("It adds less to a bill whose use is low."))
    bill = year.first.bill
    if "floor" in bill.facts and bill.average != bill.rounded_average:
        remarks.append(_("That is true only while your average is under the minimum."))
    if price.on_one_bill is not None:
        sentence = _("If it all falls on a bill that is dropped, it adds %(amount)s.")
        remarks.append(sentence % {"amount": dollars(price.on_one_bill)})
    return remarks


def _explain_why_water_adds_nothing(reason: str) -> list[str]:
    sentences = {
        "cap": _("At that use, you would be at the cap."),
        "floor": _("You would still be at the minimum."),
        "base_rate": _("The base rate would still cover your use."),
        "rounding": _("That little water is lost in rounding. A larger amount would count."),
        "band": _("You would stay in the same band."),
        "dropped": _("It would fall on a bill that is dropped."),
    }
    if reason in sentences:
        return [sentences[reason]]
    return []


def _list_next_sewer_charge_rows(year: YearOfBills, lower: Bill | None) -> list[AmountRow]:
    """Return a row for the new charge, and a row for the `lower` bill if there is one."""
    case, bill = year.first
    each = describe_billing_period(case, bill)
    label = _("Your new charge")
    if case.projected:
        label = _("Your new charge, by this estimate")
    rows = [
        AmountRow(label, format_dollars_or_at_most(bill.total, bill.kind == "maximum"), per=each)
    ]

    if lower:
        volume = get_thousand_gallons_or_one_ccf(case.utility)
        parts = {"measure": figures.exact_volume(volume, case.utility.unit)}
        label = _("With %(measure)s less on each bill to come") % parts
        rows.append(
            AmountRow(
                label, format_dollars_or_at_most(lower.total, lower.kind == "maximum"), per=each
            )
        )
    return rows
