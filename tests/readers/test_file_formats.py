"""Limits and details of each file format: web pages, ZIPs, feeds and old workbooks."""

from datetime import date, time
from io import BytesIO
from zipfile import ZipFile

import pytest
import xlwt

from readers.formats.files import open_tables_in_file
from readers.formats.green_button import read_green_button_table
from readers.formats.web_pages import read_web_page_tables
from readers.formats.workbook_reader import _read_xls_sheets
from readers.table import TableError
from tests.readers.test_green_button import meter


def cells_of(page, most_rows=None):
    return [cells for _number, cells in read_web_page_tables(page, most_rows)[0].rows()]


def test_a_zip_of_nothing_readable_gives_its_files_own_refusal():
    with ZipFile(packed := BytesIO(), "w") as archive:
        archive.writestr("bill.csv", b"%PDF-1.7 a bill")
    with pytest.raises(TableError, match="This is a PDF"):
        open_tables_in_file(packed)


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


def test_a_feed_may_have_just_the_most_readings():
    feed = f"<feed>{meter('a', (4100, 4700, 3900))}</feed>".encode()
    assert read_green_button_table(BytesIO(feed), "UTC", 3)
    with pytest.raises(TableError):
        read_green_button_table(BytesIO(feed), "UTC", 2)


def test_in_an_old_workbook_less_than_a_day_is_a_time_and_a_whole_one_a_date():
    book, saved = xlwt.Workbook(), BytesIO()
    sheet, dated = book.add_sheet("Use"), xlwt.easyxf(num_format_str="m/d/yy h:mm")
    for across, days in enumerate((0.5, 1)):
        sheet.write(0, across, days, dated)
    book.save(saved)
    (read,) = _read_xls_sheets(saved.getvalue())
    assert [list(row) for row in read[1]] == [[time(12), date(1900, 1, 1)]]
