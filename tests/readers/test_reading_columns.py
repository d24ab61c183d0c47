"""What a table's headings, dates and columns of numbers are taken to mean."""

from datetime import date

from readers.cells.periods import parse_date_or_period
from readers.columns.upright import rearrange_to_row_per_date
from readers.columns.years import Present
from tests.histories import BILL_ROWS, WINTER_INPUTS, figures
from tests.readers.test_green_button import meter, timed, uses
from tests.tables import delimited

PRESENT = Present(date(2026, 7, 1), date(2026, 2, 1))


def test_a_range_may_be_one_day_long():
    period = parse_date_or_period("Jan 5 - Jan 5, 2023", "mdy")
    assert (period.start, period.end) == (date(2023, 1, 5), date(2023, 1, 5))


def test_an_undated_table_of_gas_is_refused_as_gas(send):
    assert "gas" in str(send("kirby", "Plan,Therms\nBasic,40\nPlus,50", 422))


def test_an_interval_with_only_a_start_runs_to_the_next(send):
    readings = timed((4100, 4700, 3900))
    for seconds in (30 * 86400, 31 * 86400):
        readings = readings.replace(f"<duration>{seconds}</duration>", "", 1)
    assert uses(send, meter("a", readings)) == ["4100", "4700", "3900"]


def test_two_columns_that_agree_in_one_row_only_are_not_the_same_water(send):
    others = ("6400", "100", "200", "300")
    rows = [[day, use, other] for (day, use, _), other in zip(BILL_ROWS[1:], others, strict=True)]
    refusal = send("kirby", delimited([["Date", "Usage (gal)", "Consumption (gal)"], *rows]), 422)
    assert "use_column" in str(refusal)


def test_one_decimal_comma_is_believed_where_another_column_has_them(send):
    rows = [
        [day, use, "61,75"] for (day, *_), use in zip(BILL_ROWS[2:], ("3", "4,5", "4"), strict=True)
    ]
    found = send("kirby", delimited([["Date", "Usage (kgal)", "Charges"], *rows]))
    assert figures(found) == WINTER_INPUTS | {"use_jan": "4500"}


def test_a_year_as_a_title_is_not_the_heading_of_wider_rows():
    rows = [(1, ["Month", "2023"]), (2, ["Jan", "5000", "31"]), (3, ["Feb", "4000", "28"])]
    assert rearrange_to_row_per_date(rows, PRESENT) == rows


def test_dates_along_a_row_are_headings_only_above_the_first_dated_row():
    rows = [(1, ["2023-01-15"] * 4), (2, ["Use", "1", "2", "3"])]
    assert rearrange_to_row_per_date(rows, PRESENT) == rows
