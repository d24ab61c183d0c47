"""The options that describe an uploaded table. Each one also answers a question about it."""

from datetime import date
from typing import Literal, NamedTuple

from rates.engine.units import UNITS, Unit
from rates.inputs.reader import Reader
from readers.cells.periods import DATE_ORDERS, DateOrder

# These options describe one particular table, so they are dropped for the next upload.
ABOUT_THE_TABLE = ("sheet", "date_column", "use_column", "figures", "meter", "service", "confirm")
OPTIONS = ("customer", "date", "unit", "read_day", "date_order", *ABOUT_THE_TABLE)

# These are the answers to "Is this your water use?" A unit means yes, in that unit.
CONFIRMATIONS = ("yes", "no", *UNITS)
_LAST_DAY_OF_A_MONTH = 31


class Options(NamedTuple):
    # Dates with no year are taken to be the latest ones up to this day.
    day: date
    before: date | None = None
    unit: Unit | None = None
    read_day: int | None = None
    date_order: DateOrder | None = None
    sheet: str = ""
    date_column: str = ""
    use_column: str = ""
    figures: Literal["use", "readings"] | None = None
    meter: str = ""
    service: str = ""
    confirm: str | None = None


def read_table_upload_options(reader: Reader, today: date) -> Options:
    before = reader.date("date")
    confirm = reader.choice("confirm", CONFIRMATIONS)

    unit = None
    if reader.text("unit"):
        unit = reader.unit
    for each in UNITS:
        if confirm == each:
            unit = each

    return Options(
        day=before or today,
        before=before,
        unit=unit,
        read_day=reader.count("read_day", _LAST_DAY_OF_A_MONTH),
        date_order=reader.choice("date_order", DATE_ORDERS),
        sheet=reader.text("sheet"),
        date_column=reader.text("date_column"),
        use_column=reader.text("use_column"),
        figures=reader.choice("figures", ("use", "readings")),
        meter=reader.text("meter"),
        service=reader.text("service"),
        confirm=confirm,
    )
