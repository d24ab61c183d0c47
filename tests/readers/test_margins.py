"""Rules of the reader that an ordinary file does not come near, each from both sides."""

from datetime import date, time, timedelta
from decimal import Decimal
from io import BytesIO
from zipfile import ZipFile

import pytest
import xlwt

from rates.engine.exact import Fraction
from readers.cells.periods import read_period
from readers.columns.upright import set_upright
from readers.columns.water import rises_by
from readers.columns.years import Present
from readers.formats.files import open_tables
from readers.formats.green_button import read_green_button_table
from readers.formats.web_pages import read_web_page_tables
from readers.formats.workbook_reader import _read_xls_sheets
from readers.table import TableError
from readers.uses.registers import find_restarts
from tests.histories import BILL_ROWS, WINTER_INPUTS, figures
from tests.readers.test_green_button import meter, timed, uses
from tests.support import bundled_file, load
from tests.tables import delimited

PRESENT = Present(date(2026, 7, 1), date(2026, 2, 1))


def cells_of(page, most_rows=None):
    return [cells for _number, cells in read_web_page_tables(page, most_rows)[0].rows()]


def test_a_range_may_be_one_day_long():
    period = read_period("Jan 5 - Jan 5, 2023", "mdy")
    assert (period.start, period.end) == (date(2023, 1, 5), date(2023, 1, 5))


def test_an_undated_table_of_gas_is_refused_as_gas(send):
    assert "gas" in str(send("kirby", "Plan,Therms\nBasic,40\nPlus,50", 422))


def test_a_zip_of_nothing_readable_gives_its_files_own_refusal():
    with ZipFile(packed := BytesIO(), "w") as archive:
        archive.writestr("bill.csv", b"%PDF-1.7 a bill")
    with pytest.raises(TableError, match="This is a PDF"):
        open_tables(packed)


def test_a_line_break_in_a_cell_parts_its_words():
    assert cells_of(f"<table>{'<tr><td>Jan<br>2023<td>5' * 3}</table>")[0] == ["Jan 2023", "5"]


def test_a_web_page_keeps_its_title_and_repeats_a_cell_that_spans_rows():
    rows = "<tr><td rowspan=2>Water<td>3<tr><td>5"
    assert cells_of(f"<h2>In CCF</h2><table>{rows}</table>") == [
        ["In CCF"],
        ["Water", "3"],
        ["Water", "5"],
    ]


def test_a_web_page_may_have_just_the_most_rows():
    page = f"<table>{'<tr><td>a<td>1' * 3}</table>"
    assert len(cells_of(page, 3)) == 3
    with pytest.raises(TableError):
        cells_of(page, 2)


def test_an_interval_with_only_a_start_runs_to_the_next(send):
    readings = timed((4100, 4700, 3900))
    for seconds in (30 * 86400, 31 * 86400):
        readings = readings.replace(f"<duration>{seconds}</duration>", "", 1)
    assert uses(send, meter("a", readings)) == ["4100", "4700", "3900"]


def restarts(*days_of_totals):
    first = date(2023, 1, 1)
    days = [first + timedelta(n) for n, totals in enumerate(days_of_totals) for _ in totals]
    return find_restarts([Fraction(total) for totals in days_of_totals for total in totals], days)


def test_a_total_that_restarts_daily_rises_four_times_for_each_drop():
    assert restarts(*[(1, 2, 3, 4, 5)] * 12) == set(range(5, 60, 5)) | {1}
    assert restarts(*[(1, 2, 3)] * 12) == set()


def bills_of(*volumes, months_apart=1):
    months = range(0, len(volumes) * months_apart, months_apart)
    days = (date(2022 + (month + 10) // 12, (month + 10) % 12 + 1, 15) for month in months)
    return delimited(
        [["Date", "Usage (gal)"], *zip(map(str, days), map(str, volumes), strict=True)]
    )


def test_a_large_quarterly_bill_is_judged_by_the_month(send):
    data = bundled_file("kirby") | {"billing": "quarterly"}
    data["schedules"][0]["examples"] = []
    data["schedules"][0]["classes"][0]["average"]["months"] = ["feb"]
    load(data)
    # 100,000 gallons a month is a large user's, and not yet a meter's total.
    found = send("kirby", bills_of(290_000, 300_000, 310_000, months_apart=3))
    assert figures(found) == {"use_feb": "300000"}


def test_daily_figures_too_large_for_use_are_a_running_total(send):
    days = [date(2022, 11, 1) + timedelta(n) for n in range(130)]
    rows = [[str(day), str(50_000 + 100 * n)] for n, day in enumerate(days)]
    found = send("kirby", delimited([["Date", "Usage (gal)"], *rows]))
    assert figures(found) == {"use_dec": "3100", "use_jan": "3100", "use_feb": "2800"}


def test_a_feed_may_have_just_the_most_readings():
    feed = f"<feed>{meter('a', (4100, 4700, 3900))}</feed>".encode()
    assert read_green_button_table(BytesIO(feed), "UTC", 3)
    with pytest.raises(TableError):
        read_green_button_table(BytesIO(feed), "UTC", 2)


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


def test_readings_take_the_unit_of_the_column_that_names_them(send):
    headings = ["Date", "Register", "Reading unit", "Register unit"]
    readings = (("2022-11-16", 100), ("2022-12-15", 103), ("2023-01-17", 108), ("2023-02-15", 112))
    rows = [[day, str(reading), "gal", "kgal"] for day, reading in readings]
    table = delimited([headings, *rows])
    assert figures(send("kirby", table, figures="readings")) == WINTER_INPUTS


def test_a_day_is_missing_where_only_some_use_comes_from_readings(send):
    days = [date(2022, 11, 1) + timedelta(n) for n in range(130)]
    rows = [[str(day), str(5000 + 100 * n), "100"] for n, day in enumerate(days)]
    rows[40][2] = ""  # December 11 goes by its readings
    for row in rows[49:53]:
        row[1] = ""
    del rows[50]
    refusal = send("kirby", delimited([["Date", "Reading (gal)", "Usage (gal)"], *rows]), 422)
    assert "December 21" in str(refusal)


@pytest.mark.parametrize("next_use", ["100", ""])
def test_a_day_with_use_and_no_reading_is_not_counted_again(send, next_use):
    days = [date(2022, 11, 1) + timedelta(n) for n in range(130)]
    rows = [[str(day), str(5000 + 100 * n), "100"] for n, day in enumerate(days)]
    rows[49][1], rows[50][2] = "", next_use
    table = delimited([["Date", "Reading (gal)", "Usage (gal)"], *rows])
    if next_use:
        assert figures(send("kirby", table))["use_dec"] == "3100"
    else:
        assert "December 21" in str(send("kirby", table, 422))


def test_a_year_as_a_title_is_not_the_heading_of_wider_rows():
    rows = [(1, ["Month", "2023"]), (2, ["Jan", "5000", "31"]), (3, ["Feb", "4000", "28"])]
    assert set_upright(rows, PRESENT) == rows


def test_dates_along_a_row_are_headings_only_above_the_first_dated_row():
    rows = [(1, ["2023-01-15"] * 4), (2, ["Use", "1", "2", "3"])]
    assert set_upright(rows, PRESENT) == rows


def test_one_step_that_fits_does_not_make_a_column_of_readings():
    first, second, third = ({0: Decimal(reading)} for reading in (100, 105, 112))
    assert not rises_by([(first, second)], 0, [Decimal(5)])
    assert rises_by([(first, second), (second, third)], 0, [Decimal(5), Decimal(7)])


def test_ten_restarts_are_daily_only_if_they_are_on_most_days():
    rising = tuple(range(1, 7))
    days = [tuple(6 * (n % 3) + each for each in rising) for n in range(33)]
    assert 6 not in restarts(*days)


def test_in_an_old_workbook_less_than_a_day_is_a_time_and_a_whole_one_a_date():
    book, saved = xlwt.Workbook(), BytesIO()
    sheet, dated = book.add_sheet("Use"), xlwt.easyxf(num_format_str="m/d/yy h:mm")
    for across, days in enumerate((0.5, 1)):
        sheet.write(0, across, days, dated)
    book.save(saved)
    (read,) = _read_xls_sheets(saved.getvalue())
    assert [list(row) for row in read[1]] == [[time(12), date(1900, 1, 1)]]
