"""Reading the inputs that only water, trash and the other charges need, for the whole bill."""

from typing import NamedTuple

from rates.engine import Bill, OtherCharge, Usage, WholeBill, estimate, whole_bill
from rates.engine.exact import Fraction
from rates.engine.whole import Lack, lacks, others_due
from rates.inputs.case import Case, read_case
from rates.inputs.names import MOST_DAYS, MOST_LIVING_UNITS
from rates.inputs.reader import InvalidInput, Reader


class Whole(NamedTuple):
    usage: Usage
    # This is None if an input in `lacking` is missing.
    bill: WholeBill | None
    lacking: list[Lack]
    # This is the winter average that sets the water tiers, if there is one.
    average: Fraction | None = None


def wanted_by(charges: list[OtherCharge]) -> set[str]:
    """Return the names of the parameters that these charges depend on."""
    wanted = set()
    for charge in charges:
        if charge.goes_by_volume:
            wanted.add("use")
        if charge.kind == "per_living_unit":
            wanted.add("units")
        if charge.per_days:
            wanted.add("days")
    return wanted


def whole_of(case: Case, sewer: Bill, reader: Reader | None = None) -> Whole | None:
    """Return the case's whole bill, or None for a class that has only sewer charges.

    If a `reader` is given, errors in the other charges' inputs are recorded in it.
    """
    if not case.schedule.other_charges_for(case.customer):
        return None
    if reader is None:
        reader = Reader(case.utility, case.parameters)

    usage = case.usage
    charges = others_due(case.schedule, usage)
    wanted = wanted_by(charges)
    if "use" in wanted:
        usage = usage._replace(use=reader.volume("use"))
    if "days" in wanted:
        usage = usage._replace(days=reader.count("days", MOST_DAYS))
    if "units" in wanted:
        usage = usage._replace(units=reader.count("units", MOST_LIVING_UNITS))

    if "out_of_season" in sewer.facts and any(charge.keys_from_average for charge in charges):
        sewer = _add_average_to_out_of_season_bill(case, sewer)
    rules = case.schedule
    return Whole(usage, whole_bill(rules, usage, sewer), lacks(rules, usage, sewer), sewer.average)


def whole_total(case: Case | None, sewer: Bill | None) -> Fraction | None:
    """Return the whole bill's total, or None if there is no whole bill."""
    if case is None or sewer is None:
        return None
    whole = whole_of(case, sewer)
    if whole is None or whole.bill is None:
        return None
    return whole.bill.total


def _add_average_to_out_of_season_bill(case: Case, sewer: Bill) -> Bill:
    """Return an out-of-season sewer bill with its winter average, if a winter was typed.

    The sewer charge does not need that average, but the water tiers do.
    """
    assert case.winter is not None
    parameters = {**case.parameters, "use": "", "credit": "", "date": "", "as_of": ""}
    try:
        winter = read_case(case.utility, parameters, case.winter.first_day, case.schedule)
    except InvalidInput:
        return sewer
    return sewer._replace(average=estimate(case.schedule, winter.usage).average)
