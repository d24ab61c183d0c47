"""The title and the name that each table of a web page carries."""

from io import BytesIO
from zipfile import ZipFile

import pytest

from rates.translation import speaking
from readers.formats.files import open_tables_in_file

TABLE = "<table><tr><td>Date<td>Gallons<tr><td>1/5/2026<td>4100</table>"
ICON = "<svg><title>Print</title></svg>"


def open_page(head, body=TABLE):
    page = f"<html><head>{head}</head><body>{body}</body></html>"
    return open_tables_in_file(BytesIO(page.encode()))


def test_every_table_carries_the_title_outside_its_rows():
    tables = open_page("<title>\n  Water &amp;\tsewer   use </title>", TABLE + TABLE)
    assert [table.title for table in tables] == ["Water & sewer use", "Water & sewer use"]
    assert list(tables[0].rows()) == [(1, ["Date", "Gallons"]), (2, ["1/5/2026", "4100"])]


@pytest.mark.parametrize(("length", "kept"), [(199, 199), (200, 200), (201, 200)])
def test_a_title_is_cut_at_200_characters_after_its_whitespace_is_collapsed(length, kept):
    (table,) = open_page(f"<title>{' ' * 300}{'x' * length}</title>")
    assert table.title == "x" * kept


@pytest.mark.parametrize(
    ("head", "body", "title"),
    [
        ("", TABLE, ""),
        ("", ICON + TABLE, ""),
        ("", f"{ICON}{TABLE}<title>Use</title>", "Use"),
        ("<title>Use</title>", f"<title>Other</title>{TABLE}", "Use"),
        ("<title>Use</title>", f"<h1>Heading</h1>{TABLE}", "Use"),
    ],
)
def test_only_the_first_title_of_the_page_itself_counts(head, body, title):
    (table,) = open_page(head, body)
    assert table.title == title


def test_a_page_in_a_zip_keeps_its_title_and_a_csv_has_none():
    download = BytesIO()
    with ZipFile(download, "w") as archive:
        archive.writestr("use.html", f"<title>Use</title>{TABLE}")
        archive.writestr("use.csv", "Date,Gallons\n1/5/2026,4100\n")
    assert [table.title for table in open_tables_in_file(download)] == ["Use", ""]


@pytest.mark.parametrize("language", ["en", "es"])
def test_tables_have_the_same_names_in_every_language(language):
    with speaking(language):
        tables = open_page("", TABLE + TABLE)
    assert [table.sheet for table in tables] == ["table 1", "table 2"]
