"""The same case with one thing changed."""

from datetime import date

from rates.engine import Bill, CustomerClass, estimate
from rates.inputs.case import Case, read_case
from rates.inputs.reader import InvalidInput
from rates.ratefile.schema import Schedule


def varied(
    case: Case, schedule: Schedule | None = None, day: date | None = None, **changes: str
) -> Case | None:
    """What was typed is read again, since other rules may need other figures.

    None where it does not hold them, or the other schedule has no such class.
    """
    parameters = {**case.parameters, "customer": case.customer.slug, "date": "", **changes}
    try:
        return read_case(
            case.utility, parameters, day or case.usage.date, schedule or case.schedule
        )
    except InvalidInput:
        return None


def with_class(case: Case, customer: CustomerClass) -> Case | None:
    return varied(case, case.schedule.model_copy(update={"classes": (customer,)}))


def bill_of(case: Case | None) -> Bill | None:
    return None if case is None else estimate(case.schedule, case.usage)
