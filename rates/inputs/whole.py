"""A case's whole bill. The figures that only its other charges need are read here, apart."""

from typing import NamedTuple

from rates.engine import Bill, OtherCharge, Usage, WholeBill, estimate, whole_bill
from rates.engine.exact import Fraction
from rates.engine.whole import Lack, lacks, others_due
from rates.inputs.case import Case, read_case
from rates.inputs.names import MOST_DAYS, MOST_LIVING_UNITS
from rates.inputs.reader import InvalidInput, Reader


class Whole(NamedTuple):
    usage: Usage
    # None where something is lacking.
    bill: WholeBill | None
    lacking: list[Lack]
    # The winter average by which tiers are set, if there is one.
    average: Fraction | None = None


def wanted_by(charges: list[OtherCharge]) -> set[str]:
    """The parameters that these charges go by."""
    by_kind = {"volume": "use", "band": "use", "per_living_unit": "units"}
    wanted = {by_kind[charge.kind] for charge in charges if charge.kind in by_kind}
    return wanted | {"days" for charge in charges if charge.per_days}


def whole_of(case: Case, sewer: Bill, reader: Reader | None = None) -> Whole | None:
    """None for a class with no other charges. A `reader` is told of any figure that is wrong."""
    if not case.schedule.other_charges_for(case.customer):
        return None
    usage, reader = case.usage, reader or Reader(case.utility, case.parameters)
    charges = others_due(case.schedule, usage)
    wanted = wanted_by(charges)
    if "use" in wanted:
        usage = usage._replace(use=reader.volume("use"))
    if "days" in wanted:
        usage = usage._replace(days=reader.count("days", MOST_DAYS))
    if "units" in wanted:
        usage = usage._replace(units=reader.count("units", MOST_LIVING_UNITS))
    if "out_of_season" in sewer.facts and any(charge.keys_from_average for charge in charges):
        sewer = _with_its_average(case, sewer)
    rules = case.schedule
    return Whole(usage, whole_bill(rules, usage, sewer), lacks(rules, usage, sewer), sewer.average)


def whole_total(case: Case | None, sewer: Bill | None) -> Fraction | None:
    whole = whole_of(case, sewer) if case and sewer else None
    return whole.bill.total if whole and whole.bill else None


def _with_its_average(case: Case, sewer: Bill) -> Bill:
    """Out of season the sewer needs no winter, but one that was typed still sets water's tiers."""
    assert case.winter is not None
    parameters = {**case.parameters, "use": "", "credit": "", "date": "", "as_of": ""}
    try:
        winter = read_case(case.utility, parameters, case.winter.first_day, case.schedule)
    except InvalidInput:
        return sewer
    return sewer._replace(average=estimate(case.schedule, winter.usage).average)
