"""The question that a page asks about a doubt, and the bill that each answer would give."""

from typing import NamedTuple

from calculator.cases.doubts import Alternative, Doubt
from calculator.cases.plausibility import find_misdated_readings
from calculator.cases.variation import is_within_one_cent
from calculator.wording.averaging import describe_bills_that_count
from calculator.wording.summary import format_dollars_or_at_most
from rates.engine.exact import Fraction
from rates.engine.units import SMALL_UNITS, convert, gallons_in
from rates.inputs.case import Case
from rates.inputs.dates import long_date, month_and_year, slot_name
from rates.ratefile.schema import Profile
from rates.translation import gettext as _
from rates.wording import figures


class OptionText(NamedTuple):
    label: str
    detail: str
    amount: str
    parameters: dict[str, str]


class DoubtText(NamedTuple):
    question: str
    why: str
    options: list[OptionText]


def build_clarifying_question(doubt: Doubt, case: Case, billed: Fraction | None) -> DoubtText:
    if doubt.code == "billed":
        assert billed is not None
        return _ask_about_decimal_point(doubt, billed)

    options = [_describe_doubt_option(doubt, option, case, billed) for option in doubt.options]
    if doubt.code == "reading_dates":
        return _ask_about_reading_dates(case, options[0])
    question = _write_unit_or_date_question(doubt, case.utility)
    return DoubtText(question, _explain_why_unit_or_date_is_asked(doubt, case.utility), options)


def _describe_doubt_option(
    doubt: Doubt, option: Alternative, case: Case, billed: Fraction | None
) -> OptionText:
    details = [_describe_volume_in_gallons(doubt, option, case.utility)]
    amount = ""
    if option.total is None:
        details.append(_("Needs another number"))
    # A bill from estimated volumes would mislead while the typed volumes are in doubt.
    elif not case.estimated:
        amount = format_dollars_or_at_most(option.total, option.is_maximum)
        if doubt.code == "last_average":
            details.append(_("Your bill a year ago"))
        elif billed is not None and is_within_one_cent(option.total, billed):
            details.append(_("Matches your bill"))
    detail = ". ".join(filter(None, details))

    parameters = option.parameters
    if "unit" in parameters:
        # `typed_in` lets the other winters' numbers keep the unit that they were typed in.
        parameters = {**parameters, "typed_in": case.selection.unit}
    return OptionText(_label_doubt_option(doubt, option), detail, amount, parameters)


def _ask_about_decimal_point(doubt: Doubt, billed: Fraction) -> DoubtText:
    options = []
    for option, amount in zip(doubt.options, (billed / 100, billed), strict=True):
        options.append(OptionText(figures.dollars(amount), "", "", option.parameters))
    why = _("The amount that you entered has no decimal point.")
    return DoubtText(_("Which amount is on your bill?"), why, options)


def _ask_about_reading_dates(case: Case, option: OptionText) -> DoubtText:
    rule = case.customer.average
    assert rule is not None
    slot, day = next(iter(find_misdated_readings(case).items()))
    sentence = _("The reading for your %(month)s bill is dated %(date)s.")
    sentences = [
        sentence % {"month": slot_name(slot), "date": long_date(day)},
        describe_bills_that_count(rule),
        _("If these are other readings, or a date is wrong, change them in the form."),
    ]
    # An amount from the wrong season's water would only mislead.
    options = [option._replace(amount="")]
    question = _("Are these the dates of your winter readings?")
    return DoubtText(question, " ".join(sentences), options)


def _write_unit_or_date_question(doubt: Doubt, utility: Profile) -> str:
    if doubt.code == "unit":
        return _("How does your bill count water?")
    if doubt.code == "last_average":
        return _("How is last year’s average written?")
    if utility.bill_date == "due":
        return _("When is this bill due?")
    return _("What is the date on this bill?")


def _explain_why_unit_or_date_is_asked(doubt: Doubt, utility: Profile) -> str:
    likeliest = doubt.options[0].unit
    assumed = doubt.options[-1].unit
    if doubt.typed_volume is None or likeliest is None or assumed is None:
        return _("The date decides which rule and which prices apply.")
    if not doubt.is_unlikely:
        return _("The amount on your bill matches exactly in another unit.")
    volume = {"volume": figures.volume(doubt.typed_volume, assumed)}
    per_ccf = utility.gallons_per_ccf
    if gallons_in(likeliest, per_ccf) < gallons_in(assumed, per_ccf):
        return _("%(volume)s is a lot of water. Check the unit on your bill.") % volume
    return _("%(volume)s is very little water. Many bills leave off the last zeros.") % volume


def _label_doubt_option(doubt: Doubt, option: Alternative) -> str:
    if doubt.code == "reading_dates":
        return _("Yes, use these readings")
    if option.unit:
        return _("In %(unit)s") % {"unit": figures.measure_name(option.unit)}
    assert option.day is not None
    months = [other.day.month for other in doubt.options if other.day]
    if months.count(option.day.month) > 1:
        return _("Around %(day)s") % {"day": long_date(option.day)}
    return _("In %(month)s") % {"month": month_and_year(option.day)}


def _describe_volume_in_gallons(doubt: Doubt, option: Alternative, utility: Profile) -> str:
    if doubt.typed_volume is None or option.unit is None or option.unit in SMALL_UNITS:
        return ""
    gallons = convert(doubt.typed_volume, option.unit, "gal", utility.gallons_per_ccf)
    typed = figures.headline(doubt.typed_volume, option.unit)
    parts = {"figure": typed, "volume": figures.volume(gallons, "gal")}
    return _("%(figure)s means %(volume)s") % parts
