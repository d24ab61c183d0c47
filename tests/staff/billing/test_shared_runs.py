"""Every kind of file can be shared among processes."""

import pytest

from tests import exports
from tests.tables import delimited, xlsx

ROWS = [exports.HEADINGS]
for number in range(9):
    ROWS += exports.bills(str(number), code="residential")
WITH_A_ROW_OF_UNITS = [
    ["Account Number", "Cust Class", "Read Date", "Usage", "Sewer Charge"],
    ["", "", "", "gallons", "$"],
    *ROWS[1:],
]
MONTHS_ACROSS = [
    ["Account", "Dec 2025", "Jan 2026", "Feb 2026", "Jul 2026"],
    *([str(number), "3000", "5000", "5000", "9000"] for number in range(9)),
]


def web_page(rows):
    lines = ["<tr><td>" + "</td><td>".join(row) + "</td></tr>" for row in rows]
    return f"<table>{''.join(lines)}</table>"


@pytest.mark.parametrize(
    ("save", "rows"),
    [(xlsx, ROWS), (web_page, ROWS), (delimited, WITH_A_ROW_OF_UNITS), (delimited, MONTHS_ACROSS)],
)
def test_each_format_and_layout_gives_the_notices_bill(bill, three_processes, save, rows):
    found, _summary = bill(save(rows))
    totals = {account: cells["total"] for account, cells in found.items()}
    assert totals == {str(number): "36.66" for number in range(9)}
