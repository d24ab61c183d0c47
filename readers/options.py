"""What the sender has said about a table. Each is also the answer to a question."""

from datetime import date
from typing import NamedTuple

from rates.engine.units import Unit
from rates.inputs.reader import Reader
from readers.cells.periods import ORDERS, Order

# These name something in one particular table.
ABOUT_THE_TABLE = ("sheet", "date_column", "use_column", "figures", "meter", "service")
OPTIONS = ("customer", "date", "unit", "read_day", "date_order", *ABOUT_THE_TABLE)


class Options(NamedTuple):
    # Dates with no year are taken to be the latest up to this day.
    day: date
    before: date | None = None
    unit: Unit | None = None
    read_day: int | None = None
    date_order: Order | None = None
    sheet: str = ""
    date_column: str = ""
    use_column: str = ""
    figures: str | None = None
    meter: str = ""
    service: str = ""


def read_options(reader: Reader, today: date) -> Options:
    before = reader.date("date")
    return Options(
        before or today,
        before,
        reader.unit if reader.text("unit") else None,
        reader.count("read_day", 31),
        reader.choice("date_order", ORDERS),
        reader.text("sheet"),
        reader.text("date_column"),
        reader.text("use_column"),
        reader.choice("figures", ("use", "readings")),
        reader.text("meter"),
        reader.text("service"),
    )
