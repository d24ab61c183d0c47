"""What this winter's water costs, and until when, in words."""

from datetime import date
from typing import NamedTuple

from calculator.cases.year import Year
from calculator.questions.winter.price import WinterPrice, open_bills, round_measure, year_with
from calculator.wording.summary import amount_words, period
from calculator.wording.tables import Row
from calculator.wording.year import months_touched
from rates.calendar import Winter
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import Unit
from rates.inputs.case import Case
from rates.inputs.likely import typical_use
from rates.ratefile.schema import Profile
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.figures import dollars


class WordedPrice(NamedTuple):
    before: str
    figure: str
    per: str
    after: str


def day_words(day: date, winter: Winter) -> str:
    """A day on which the winter opens or closes, which is a guess where staff gave none."""
    words = figures.day_and_month(day)
    return _("about %(day)s") % {"day": words} if winter.period_is_approximate else words


def worded_price(price: WinterPrice, year: Year, winter: Winter, today: date) -> WordedPrice:
    parts = {
        "measure": _measure_words(price.measure, year.first.case.utility.unit),
        "closes": day_words(winter.closes, winter),
        "amount": dollars(price.amount),
        "months": months_touched(year),
        "on_one_bill": dollars(price.on_one_bill or ZERO),
    }
    remarks = _remarks(price) % parts
    if today < winter.opens:
        sentence = _("Until %(closes)s, each extra %(measure)s then adds about %(amount)s a year.")
        if year.is_maximum:
            sentence = _(
                "Until %(closes)s, each extra %(measure)s then adds at most %(amount)s a year."
            )
        opens = figures.capitalized(day_words(winter.opens, winter))
        after = f"{sentence % parts} {remarks}".strip()
        return WordedPrice(_("The next winter that counts opens on"), opens, "", after)
    before = _("Until %(closes)s, each extra %(measure)s adds about")
    if year.is_maximum:
        before = _("Until %(closes)s, each extra %(measure)s adds at most")
    if not price.amount:
        before = _("Until %(closes)s, another %(measure)s adds")
    after = _("to your sewer bills, %(months)s.") % parts
    return WordedPrice(
        before % parts, dollars(price.amount), _("over a year"), f"{after} {remarks}".strip()
    )


def _measure_words(measure: Fraction, unit: Unit) -> str:
    return figures.unit_name(unit, 1) if measure == 1 else figures.exact_volume(measure, unit)


def _remarks(price: WinterPrice) -> str:
    if price.swallowed_by:
        return {
            "cap": _("You are at the cap."),
            "floor": _("You would still be at the minimum."),
            "base_rate": _("The base rate would still cover your use."),
            "rounding": _("So little is lost in rounding. More would count."),
            "band": _("You would stay in the same band."),
            "dropped": _("It would fall on a bill that is dropped."),
            "other": "",
        }[price.swallowed_by]
    if price.on_one_bill is not None:
        return _("If it all falls on a bill that is dropped, it adds %(on_one_bill)s.")
    return ""


def typical_words(utility: Profile) -> str:
    volume = {"volume": figures.volume(typical_use(utility), utility.unit)}
    if utility.typical_use:
        return _("This is for a typical home here, with %(volume)s on each bill.") % volume
    return _("This is for a typical home. We guess %(volume)s on each bill.") % volume


def outlook_rows(case: Case, year: Year, is_typical: bool) -> list[Row]:
    """The new charge as things stand, and with less on each bill that can still be changed."""
    typed, bill = year.first
    each, measure = period(typed, bill), round_measure(case.utility)
    label = _("If the bills to come are the same")
    if not typed.projected:
        label = _("A typical home’s new charge") if is_typical else _("Your new charge")
    rows = [Row(label, amount_words(bill.total, bill.kind == "maximum"), per=each)]
    bills = open_bills(typed)
    less = year_with(case, year, {entry.month: -measure for entry in bills})
    can_change = bool(typed.projected) or is_typical
    if less and can_change and all(entry.volume >= measure for entry in bills):
        lower, words = less.first.bill, figures.exact_volume(measure, case.utility.unit)
        amount = amount_words(lower.total, lower.kind == "maximum")
        rows.append(Row(_("If each is %(measure)s less") % {"measure": words}, amount, per=each))
    return rows
