"""A history that cannot be trusted gets a message that names the cause, never a guess."""

import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.histories import BILL_ROWS, DAILY_ROWS, READING_ROWS
from tests.support import text_of
from tests.tables import delimited, xlsx

BILLS, READINGS, DAILY = map(delimited, (BILL_ROWS, READING_ROWS, DAILY_ROWS))


def zipped(content):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", content)
    return output.getvalue()


def sparse_workbook():
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(output)
    return output.getvalue()


@pytest.mark.parametrize(
    ("content", "field", "says"),
    [
        (b"", "file", "empty"),
        (b"%PDF-1.7\n", "file", "PDF"),
        (b"\xff\xd8\xff\xe0", "file", "photo"),
        (b"<html><table>", "file", "web page"),
        (bytes(range(256)), "file", "not a table"),
        (zipped(b"words"), "file", "not a workbook"),
        (xlsx(BILL_ROWS)[:900], "file", "not a workbook"),
        (lambda: zipped(bytes(101 << 20)), "file", "100 MB"),
        (sparse_workbook, "file", "cell XFD1048576"),
        (lambda: b"Date,Use\n" + b"1/15/2023,5\n" * 200_001, "file", "200,000 rows"),
        (BILLS.replace("2023-01-17,5000,73.25\n", ""), "use_jan", "January 2023 is missing"),
        (BILLS.replace("5000", ""), "use_jan", "January 2023 is missing"),
        (BILLS.replace("5000", "-5000"), "use_jan", "not an amount of water"),
        (BILLS.replace("5000", "5,000"), "text", "more cells than"),
        (BILLS + "2023-01-17,5100,73.25", "use_jan", "Rows 4 and 6 conflict"),
        (BILLS + "2023-01-30,100,3.25", "use_jan", "both fall in January 2023"),
        (BILLS.replace("2023-01-17", "2023-01-77"), "text", "Row 4"),
        (BILLS.replace("(gal)", "(MGAL)"), "text", "is not known"),
        (
            "Month,Use\nDec 2021,1\nJan 2022,2\nFeb 2022,4\nDec 2022,3\nFeb 2023,4",
            "use_jan",
            "January 2023",
        ),
        ("Month,Use\nJun 2022,3000\nJul 2022,5000", "text", "December, January and February"),
        ("Month,Use\nDec 2022,3.000\nJan 2023,5.000\nFeb 2023,4.000", "text", "more than one way"),
        (
            "Month;Use (CCF)\nDec 2022;3,125\nJan 2023;5,125\nFeb 2023;4,125",
            "text",
            "more than one way",
        ),
        (
            "Month\tUse\nDec 2022\t3,000\nJan 2023\t5,5\nFeb 2023\t4,000",
            "text",
            "more than one way",
        ),
        (
            "Month,Use (gal),Unit\nDec 2022,3,CCF\nJan 2023,5,CCF\nFeb 2023,4,CCF",
            "use_dec",
            "disagree",
        ),
        (
            "Dec 2022,3000,700\nJan 2023,5000,800\nFeb 2023,4000,900",
            "use_column",
            "More than one column",
        ),
        (
            "Nov 2022,1000\nDec 2022,1005\nJan 2023,1011\nFeb 2023,1015",
            "figures",
            "use or meter readings",
        ),
        ("Date,Use\n1/2/2023,5", "date_order", "month or the day first"),
        ("Date,Use\n12/14/2022,5\n14/1/2023,5\n2/14/2023,5", "text", "Write them all the same way"),
        (READINGS.replace("842413", "120").replace("846831", "4538"), "use_jan", "replaced"),
        (READINGS + "2021-01-11,842999", "use_jan", "conflict"),
        (READINGS.replace("2020-12-11,833708\n", ""), "use_jan", "gap between November 11, 2020"),
        (DAILY.replace("2024-01-09,120,Gallons\n", ""), "use_jan", "gap on January 9, 2024"),
        (DAILY.replace("2024-01-09,120", "2024-01-09,"), "use_jan", "gap on January 9, 2024"),
        (DAILY + "2024-01-09,121,Gallons", "use_jan", "conflict"),
        (DAILY.partition("2024-02-20")[0], "use_feb", "gap between February 20"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 36 else "",
)
def test_the_cause_is_named(send, content, field, says):
    errors = send("kirby", content() if callable(content) else content, 422)["errors"]
    assert says in errors[field][0]


def test_the_page_keeps_what_it_did_find(client, bundled):
    response = client.post("/kirby/history/", {"text": BILLS.replace("5000", "")})
    assert "January 2023 is missing" in text_of(response)
    assert b'name="use_dec" value="3000"' in response.content
    assert not response.cookies


def test_uploads_are_limited_by_the_real_address(client, bundled, settings):
    settings.UPLOADS_PER_MINUTE = 2

    def status(**meta):
        return client.post("/api/v1/utilities/kirby/history/", {"text": BILLS}, **meta).status_code

    assert [status(HTTP_X_FORWARDED_FOR=f"192.0.2.{n}") for n in range(3)] == [200, 200, 429]
    assert status(REMOTE_ADDR="192.0.2.9") == 200


CELLS = (
    "Date|Usage|Reading|Prior reading|Days|Unit|Year|Month|Hour|From|Meter|Total|CCF|12/14/2022|"
    "1/14/2023|14/2/2023|2/29/2024|Dec 2022|Jan|Feb|2022-12-01 13:00|1/1/1900|12/31/2200|3000|"
    "3,000|3.000|4,5|-1|0|31|1e99|$5|"
)
cells = st.text(max_size=6) | st.sampled_from(CELLS.split("|"))
tables = st.integers(2, 4).flatmap(
    lambda width: st.lists(st.lists(cells, min_size=width, max_size=width), max_size=7)
)


@st.composite
def spoiled(draw):
    rows = [list(row) for row in draw(st.sampled_from([BILL_ROWS, READING_ROWS, DAILY_ROWS]))]
    for _ in range(draw(st.integers(1, 4))):
        rows[draw(st.integers(0, 4))][draw(st.integers(0, 1))] = draw(cells)
    return rows


@settings(max_examples=600)
@given(
    st.binary(max_size=200)
    | st.builds(delimited, tables | spoiled(), st.sampled_from(",;\t ")).map(
        lambda text: text.encode("utf-8", "replace")
    ),
    st.sampled_from(["kirby", "cedar-hill"]),
)
def test_any_bytes_give_a_result_or_a_message(client, bundled, settings, content, slug):
    settings.UPLOADS_PER_MINUTE = 0
    response = client.post(f"/api/v1/utilities/{slug}/history/", {"file": io.BytesIO(content)})
    assert (response.status_code, next(iter(response.json()))) in ((200, "inputs"), (422, "errors"))
