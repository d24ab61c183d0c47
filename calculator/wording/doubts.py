"""A doubt as a question to the resident, with what each answer would give."""

from typing import NamedTuple

from calculator.cases.doubts import Doubt, Option
from calculator.cases.figures import find_misdated_readings
from calculator.cases.variation import is_same_amount
from calculator.wording.averaging import bills_that_count
from calculator.wording.summary import amount_words
from rates.engine.exact import Fraction
from rates.engine.units import SMALL_UNITS, convert, gallons_in
from rates.inputs.case import Case
from rates.inputs.dates import long_date, month_and_year, slot_name
from rates.ratefile.schema import Profile
from rates.translation import gettext as _
from rates.wording import figures


class WordedOption(NamedTuple):
    label: str
    detail: str
    amount: str
    parameters: dict[str, str]


class WordedDoubt(NamedTuple):
    question: str
    why: str
    options: list[WordedOption]


def worded_doubt(doubt: Doubt, case: Case, billed: Fraction | None) -> WordedDoubt:
    if doubt.code == "billed":
        assert billed is not None
        return _ask_about_decimal_point(doubt, billed)

    utility = case.utility
    options = []
    for option in doubt.options:
        details = [_meaning(doubt, option, utility)]
        amount = ""
        if option.total is None:
            details.append(_("Needs another number"))
        # A bill from projected volumes would mislead while the typed ones are in doubt.
        elif not case.estimated:
            amount = amount_words(option.total, option.is_maximum)
            if doubt.code == "last_average":
                details.append(_("Your bill a year ago"))
            elif billed is not None and is_same_amount(option.total, billed):
                details.append(_("Matches your bill"))
        detail = ". ".join(filter(None, details))
        parameters = option.parameters
        if "unit" in parameters:
            # As in the form, this lets the other winters' numbers keep the unit they were typed in.
            parameters = {**parameters, "typed_in": case.selection.unit}
        options.append(WordedOption(_label(doubt, option), detail, amount, parameters))

    if doubt.code == "reading_dates":
        return _ask_about_reading_dates(case, options[0])
    return WordedDoubt(_question(doubt, utility), _why(doubt, utility), options)


def _ask_about_decimal_point(doubt: Doubt, billed: Fraction) -> WordedDoubt:
    options = []
    for option, amount in zip(doubt.options, (billed / 100, billed), strict=True):
        options.append(WordedOption(figures.dollars(amount), "", "", option.parameters))
    why = _("The amount that you entered has no decimal point.")
    return WordedDoubt(_("Which amount is on your bill?"), why, options)


def _ask_about_reading_dates(case: Case, option: WordedOption) -> WordedDoubt:
    rule = case.customer.average
    assert rule is not None
    slot, day = next(iter(find_misdated_readings(case).items()))
    sentence = _("The reading for your %(month)s bill is dated %(date)s.")
    sentences = [
        sentence % {"month": slot_name(slot), "date": long_date(day)},
        bills_that_count(rule),
        _("If these are other readings, or a date is wrong, change them in the form."),
    ]
    # An amount from the wrong season's water would only mislead.
    options = [option._replace(amount="")]
    return WordedDoubt(
        _("Are these the dates of your winter readings?"), " ".join(sentences), options
    )


def _question(doubt: Doubt, utility: Profile) -> str:
    if doubt.code == "unit":
        return _("How does your bill count water?")
    if doubt.code == "last_average":
        return _("How is last year’s average written?")
    if utility.bill_date == "due":
        return _("When is this bill due?")
    return _("What is the date on this bill?")


def _why(doubt: Doubt, utility: Profile) -> str:
    likeliest, assumed = doubt.options[0].unit, doubt.options[-1].unit
    if doubt.figure is None or likeliest is None or assumed is None:
        return _("The date decides which rule and which prices apply.")
    if not doubt.is_unlikely:
        return _("The amount on your bill matches exactly in another unit.")
    volume = {"volume": figures.volume(doubt.figure, assumed)}
    per_ccf = utility.gallons_per_ccf
    if gallons_in(likeliest, per_ccf) < gallons_in(assumed, per_ccf):
        return _("%(volume)s is a great deal of water. Check the unit on your bill.") % volume
    return _("%(volume)s is very little water. Many bills leave off the last zeros.") % volume


def _label(doubt: Doubt, option: Option) -> str:
    if doubt.code == "reading_dates":
        return _("Yes, use these readings")
    if option.unit:
        return _("In %(unit)s") % {"unit": figures.measure_name(option.unit)}
    assert option.day is not None
    in_its_month = [o for o in doubt.options if o.day and o.day.month == option.day.month]
    if len(in_its_month) > 1:
        return _("Around %(day)s") % {"day": long_date(option.day)}
    return _("In %(month)s") % {"month": month_and_year(option.day)}


def _meaning(doubt: Doubt, option: Option, utility: Profile) -> str:
    if doubt.figure is None or option.unit is None or option.unit in SMALL_UNITS:
        return ""
    gallons = convert(doubt.figure, option.unit, "gal", utility.gallons_per_ccf)
    figure = figures.headline(doubt.figure, option.unit)
    parts = {"figure": figure, "volume": figures.volume(gallons, "gal")}
    return _("%(figure)s means %(volume)s") % parts
