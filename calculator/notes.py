"""What a resident should know about this particular bill."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from calculator.language import localized
from calculator.wording import figures
from calculator.wording.figures import dollars
from rates.engine import Bill, Fraction
from rates.engine.units import MONTHS_PER_BILL, SMALL_UNITS, Unit, convert
from rates.inputs.case import Case, read_case
from rates.inputs.dates import long_date
from rates.inputs.names import Parameters
from rates.inputs.reader import InvalidInput
from rates.ratefile.schema import Example, Schedule, Utility
from rates.translation import gettext as _
from rates.translation import ngettext

# In gallons a month. A dripping tap passes the first; few homes reach a tenth of the second.
_TOO_LITTLE = 100
_TOO_MUCH = 250_000
# The same unit mistaken, by a factor of 1,000 or 100.
_OTHER_SIZE: dict[Unit, Unit] = {"gal": "kgal", "kgal": "gal", "cf": "ccf", "ccf": "cf"}
# These may mean that the amount is wrong, so they stand beside it and not beneath the steps.
_URGENT = (
    "unit_slip",
    "unlikely_use",
    "projection",
    "billed_as_new",
    "not_prorated",
    "known_difference",
)


class Note(NamedTuple):
    code: str
    text: str
    # Where the note offers other inputs: the words of the offer, and those inputs.
    offer: str = ""
    parameters: Parameters | None = None

    @property
    def is_urgent(self) -> bool:
        return self.code in _URGENT


def notes_on(case: Case, bill: Bill) -> list[Note]:
    notes = [
        *_unlikely_volumes(case),
        *_how_it_was_read(case, bill),
        *_known_differences(case, bill),
    ]
    for remark in case.schedule.remarks:
        if remark.when == "always" or remark.when in bill.facts:
            notes.append(Note(remark.kind, localized(remark, "text")))
    if text := localized(case.schedule, "notes"):
        notes.append(Note("schedule_note", text))
    if text := stale_rates(case.utility, case.schedule, case.usage.date):
        notes.append(Note("stale_rates", text))
    return [*notes, Note("estimate", _("This is an estimate, not your utility’s bill."))]


def stale_rates(utility: Utility, schedule: Schedule, day: date) -> str:
    confirmed = utility.confirmed or schedule.effective
    if confirmed is None or not is_over_a_year(confirmed, day):
        return ""
    sentence = _("These rates were last confirmed on %(date)s, so they may have changed.")
    return sentence % {"date": long_date(confirmed)}


def is_over_a_year(earlier: date, later: date) -> bool:
    return (later.year - 1, later.month, later.day) > (earlier.year, earlier.month, earlier.day)


def difference_sentence(example: Example) -> str:
    if example.printed is None:
        return localized(example, "difference_note")
    write = figures.number if example.total is None else dollars
    ours = example.average if example.total is None else example.total
    parts = {"printed": write(example.printed), "ours": write(ours or Fraction(0))}
    sentence = _("For this example the notice prints %(printed)s, and we get %(ours)s.") % parts
    return f"{sentence} {localized(example, 'difference_note')}".strip()


def _known_differences(case: Case, bill: Bill) -> Iterator[Note]:
    for example in case.schedule.examples:
        is_misprinted = example.printed is not None and example.total in (None, bill.total)
        if is_misprinted and _is_example(case, example):
            yield Note("known_difference", difference_sentence(example))


def _is_example(case: Case, example: Example) -> bool:
    """Whether these are the example's figures, however they were typed."""
    if {**case.parameters, "date": ""} == example.inputs | {"date": ""}:
        return True  # as "Try the notice's example" sends them, so they need not be read again
    try:
        stored = read_case(case.utility, example.inputs, case.usage.date, case.schedule)
    except InvalidInput:
        return False
    return stored.usage._replace(date=case.usage.date) == case.usage


def _how_it_was_read(case: Case, bill: Bill) -> Iterator[Note]:
    if case.projected_months:
        sentence = _(
            "This is a projection, not a bill. It supposes that your use in %(months)s "
            "matches the average of your bills so far."
        )
        yield Note("projection", sentence % {"months": figures.month_list(case.projected_months)})
    rule = case.customer.average
    if rule and "too_few_bills" in bill.facts:
        sentence = _(
            "An average needs %(count)s or more winter bills that count, so this is "
            "billed as a new account."
        )
        yield Note("billed_as_new", sentence % {"count": rule.min_bills or 1})
    if rule and rule.prorate and bill.average is not None and not case.usage.days:
        sentence = ngettext(
            "This is for a single day’s use. Enter your bill’s days for its amount.",
            "This is for a bill of %(days)s days. Enter your bill’s days for its exact amount.",
            1 if rule.standard_days == 1 else 2,
        )
        yield Note("not_prorated", sentence % {"days": figures.number(rule.standard_days or 1)})


def _unlikely_volumes(case: Case) -> Iterator[Note]:
    unit, gallons = case.selection.unit, _monthly_gallons(case)
    if unit in SMALL_UNITS:
        slips = [name for name, amount in gallons.items() if 0 < amount < _TOO_LITTLE]
    else:
        slips = [name for name, amount in gallons.items() if amount > _TOO_MUCH]
    # A figure that names its own unit is no slip.
    slips = [name for name in slips if not case.parameters.get(name, "").strip()[-1:].isalpha()]
    if slips:
        yield _unit_slip(case, slips, is_throughout=len(slips) == sum(map(bool, gallons.values())))
    elif case.customer.average and any(amount > _TOO_MUCH for amount in gallons.values()):
        yield Note(
            "unlikely_use",
            _(
                "That is far more water than a home uses. "
                "Check that you entered use, not a meter reading."
            ),
        )


def _unit_slip(case: Case, slips: list[str], is_throughout: bool) -> Note:
    typed, likely = case.selection.unit, _OTHER_SIZE[case.selection.unit]
    parts = {"typed": figures.measure_name(typed), "likely": figures.measure_name(likely)}
    if typed in SMALL_UNITS:
        text = _("That is very little water in %(typed)s. Does your bill count in %(likely)s?")
    else:
        text = _("That is a great deal of water in %(typed)s. Does your bill count in %(likely)s?")
    changes: dict[str, str] = {"unit": likely}
    if not is_throughout:
        changes = {n: f"{case.parameters[n]} {likely}" for n in slips if case.parameters.get(n)}
    offer = _("Work it out in %(likely)s") % parts if changes else ""
    return Note("unit_slip", text % parts, offer, {**case.parameters, **changes})


def _monthly_gallons(case: Case) -> dict[str, Fraction]:
    utility, usage, rule = case.utility, case.usage, case.customer.average
    scale = convert(Fraction(1), utility.unit, "gal", utility.gallons_per_ccf)
    per_bill = scale / MONTHS_PER_BILL[utility.billing]
    prefix = "use" if case.selection.entry == "bills" else "between_readings"
    gallons = {
        f"{prefix}_{bill.month}": bill.volume * per_bill
        for bill in usage.bills
        if bill.month not in case.projected_months
    }
    if usage.use is not None:
        gallons["use"] = usage.use * per_bill
    if usage.average is not None and rule:
        per_month = scale * 30 / rule.standard_days if rule.standard_days else per_bill
        gallons["average"] = usage.average * per_month
    return gallons
