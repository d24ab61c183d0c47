"""The dates of an export's row, and what a clerk should know about which of them are used."""

from datetime import date
from typing import NamedTuple

from rates.ratefile.schema import Utility
from readers.cells.periods import Period
from readers.columns.dating import Dating
from readers.columns.records import make_record, read_statement_day


class Dates(NamedTuple):
    # This day gives a row its month in the winter. The period is the span of its use.
    bill_day: date
    period: Period
    # This day gives its sewer charge a month. It is None for a reading that is not billed yet.
    charge_day: date | None


def read_row_dates(cells: list[str], dating: Dating) -> Dates | None:
    record = make_record(0, cells, dating)
    if record is None:
        return None
    if dating.statement_place is None:
        return Dates(record.bill_day, record.period, record.bill_day)
    return Dates(record.bill_day, record.period, read_statement_day(cells, dating))


def explain_statement_dates(dating: Dating, headings: list[str]) -> list[str]:
    if dating.statement_place is None:
        return []
    return [
        f"The winter's bills were picked by {headings[dating.bill_place]}. Each bill is calculated "
        f"and audited in the month of its {headings[dating.statement_place]}."
    ]


def warn_of_missing_dates(dating: Dating, headings: list[str], utility: Utility) -> list[str]:
    """Return a warning if the utility's rule goes by a date that the file does not give."""
    heading = headings[dating.bill_place]
    if utility.bill_month == "closing_reading":
        if dating.bill_role not in ("billed", "due"):
            return []
        return [
            f"Your winter goes by the dates of the readings, but {heading} is used. If a reading "
            "can be in an earlier month than that, add a column headed Read Date."
        ]
    if utility.bill_date == "due" and dating.bill_role != "due":
        return [
            f"Your bills go by their due dates, but {heading} is used. If a bill can fall due in "
            "a later month than that, add a column headed Due Date."
        ]
    return []
