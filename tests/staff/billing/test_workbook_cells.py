"""An error cell is an error, and a merged cell has its value, in each kind of workbook."""

import csv
from io import BytesIO, StringIO
from zipfile import ZipFile

import openpyxl
import pytest
import xlwt
from django.core.management import CommandError, call_command

from tests.tables import ods

# B2 is merged with B3, and C4 is an error.
ROWS = [
    ["account_id", "customer", "use"],
    ["1", "commercial", "9000"],
    ["2", "", "9000"],
    ["3", "commercial", "#N/A"],
]


def write_xlsx(path):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save(path)


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Accounts", cell_overwrite_ok=True)
    for down, row in enumerate(ROWS):
        for across, value in enumerate(row):
            sheet.write(down, across, value)
    sheet.write_merge(1, 2, 1, 1, "commercial")
    sheet.row(3).set_cell_error(2, "#N/A!")
    book.save(path)


def write_ods(path):
    """As LibreOffice marks them."""
    calcext = b"urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
    error = b'office:string-value="" xmlns:calcext="%s" calcext:value-type="error"' % calcext
    merged = b' table:number-rows-spanned="2"><text:p>commercial'
    with ZipFile(BytesIO(ods(ROWS))) as plain, ZipFile(path, "w") as marked:
        for name in plain.namelist():
            part = plain.read(name).replace(b"><text:p>commercial", merged, 1)
            marked.writestr(name, part.replace(b"><text:p>#N/A", b" %s><text:p>#N/A" % error))


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_an_error_and_a_merged_cell(bundled, tmp_path, write):
    write(path := tmp_path / "accounts")
    output = StringIO()
    with pytest.raises(CommandError, match="Some rows failed"):
        call_command("estimate_accounts", "kirby", str(path), stdout=output, stderr=StringIO())
    _first, merged, failed = csv.DictReader(StringIO(output.getvalue()))
    assert merged["total"] == "60.52"
    assert "row 4 holds the error #N/A" in failed["error"]
