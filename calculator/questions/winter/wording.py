"""What this winter's water costs, and until when, in words."""

from datetime import date

from calculator.answer import Answer
from calculator.cases.volumes import round_measure
from calculator.cases.year import Year
from calculator.charts import find_winter_progress
from calculator.page import UtilityPage
from calculator.questions.leak.wording import hint_at_leak
from calculator.questions.winter.price import WinterPrice, add_water, list_open_bills
from calculator.screen import Result
from calculator.wording.advice import get_winter_tips
from calculator.wording.averaging import describe_bills_that_count
from calculator.wording.estimates import Grounds
from calculator.wording.headline import Headline
from calculator.wording.summary import describe_period, format_amount
from calculator.wording.tables import AmountRow
from calculator.wording.year import (
    describe_what_cost_includes,
    describe_year,
    name_months_affected,
    warn_that_dates_are_approximate,
)
from rates.calendar import Winter
from rates.engine.exact import Fraction
from rates.engine.units import Unit
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.figures import dollars


def describe_winter(page: UtilityPage, answer: Answer, winter: Winter) -> Result | None:
    """Return None if these figures leave no average for more water to change."""
    outlook = answer.with_usual_bills_to_come
    year = outlook.year
    rule = outlook.case.customer.sewer_average
    if year is None or rule is None or answer.winter_price is None:
        return None

    counted = [describe_bills_that_count(rule, winter)]
    if winter.period_is_approximate:
        counted.append(warn_that_dates_are_approximate())
    counted.append(describe_what_cost_includes(year))
    customer = {"customer": outlook.case.customer.slug}
    details = {
        "worked": outlook,
        "has_own_bills": bool(outlook.case.typed_bills),
        "progress": find_winter_progress(winter, page.today),
        "rows": _list_new_charges(year),
        "tips": get_winter_tips(page.utility),
        "year": describe_year(year),
        "counted": " ".join(counted),
        "leak_hint": hint_at_leak(outlook),
        "reminder_url": page.make_url(f"{page.root}reminder.ics", customer),
    }
    headline = _describe_price(outlook.grounds, answer.winter_price, year, winter, page.today)
    return Result(headline, details)


def day_words(day: date, winter: Winter) -> str:
    """Return a day on which the winter opens or closes, which is a guess if staff gave none."""
    words = figures.day_and_month(day)
    if winter.period_is_approximate:
        return _("about %(day)s") % {"day": words}
    return words


def _describe_price(
    grounds: Grounds, price: WinterPrice, year: Year, winter: Winter, today: date
) -> Headline:
    parts = {
        "measure": _write_measure(price.measure, year.case.utility.unit),
        "closes": day_words(winter.closes, winter),
        "amount": dollars(price.amount),
        "months": name_months_affected(year),
    }
    remarks = " ".join(_list_remarks(price, year))
    if today < winter.opens:
        rate = _("Until %(closes)s, each extra %(measure)s then adds about %(amount)s a year.")
        after = f"{rate % parts} {remarks}"
        # Translators: "answer" is a day that is shown in large type, so no period follows it.
        sentence = _("The next winter that counts opens on %(answer)s")
        opens = day_words(winter.opens, winter)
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


def _write_measure(measure: Fraction, unit: Unit) -> str:
    if measure == 1:
        return figures.unit_name(unit, 1)
    return figures.exact_volume(measure, unit)


def _list_remarks(price: WinterPrice, year: Year) -> list[str]:
    if price.swallowed_by:
        return _explain_no_price(price.swallowed_by)

    remarks = []
    if price.ignores_rounding:
        remarks.append(_("Your bill is rounded, so it goes up in steps."))
    if year.is_maximum:
        remarks.append(_("It adds less to a bill whose use is low."))
    if (
        "floor" in year.first.bill.facts
        and year.first.bill.average != year.first.bill.rounded_average
    ):
        remarks.append(_("That holds only while your average is under the minimum."))
    if price.on_one_bill is not None:
        sentence = _("If it all falls on a bill that is dropped, it adds %(amount)s.")
        remarks.append(sentence % {"amount": dollars(price.on_one_bill)})
    return remarks


def _explain_no_price(swallowed_by: str) -> list[str]:
    sentences = {
        "cap": _("At that use, you would be at the cap."),
        "floor": _("You would still be at the minimum."),
        "base_rate": _("The base rate would still cover your use."),
        "rounding": _("So little is lost in rounding. More would count."),
        "band": _("You would stay in the same band."),
        "dropped": _("It would fall on a bill that is dropped."),
    }
    if swallowed_by in sentences:
        return [sentences[swallowed_by]]
    return []


def _list_new_charges(year: Year) -> list[AmountRow]:
    """Return the new charge as things stand, and with less on each bill that is still to come."""
    case, bill = year.first
    each = describe_period(case, bill)
    label = _("Your new charge, by this estimate") if case.projected else _("Your new charge")
    rows = [AmountRow(label, format_amount(bill.total, bill.kind == "maximum"), per=each)]

    measure = round_measure(case.utility)
    open_bills = list_open_bills(year.case)
    has_bills_to_come = open_bills[-1].month in year.case.projected
    if not has_bills_to_come or any(entry.volume < measure for entry in open_bills):
        return rows
    less = add_water(year, {entry.month: -measure for entry in open_bills})
    if less:
        lower = less.first.bill
        parts = {"measure": figures.exact_volume(measure, case.utility.unit)}
        label = _("With %(measure)s less on each bill to come") % parts
        rows.append(AmountRow(label, format_amount(lower.total, lower.kind == "maximum"), per=each))
    return rows
