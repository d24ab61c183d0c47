"""A small file that unpacks to a great deal is refused before it has."""

import io
import struct
import tracemalloc
import zipfile

import openpyxl
import pytest

from readers.formats.archives import unpack_zip
from readers.table import TableError
from tests.histories import BILL_ROWS, WINTER_INPUTS, figures
from tests.tables import delimited

METHODS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
ROOM = 10 << 20


def zipped(content, method, claims=None):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        archive.writestr("use.csv", content)
    size = struct.pack("<I", len(content))
    return file.getvalue().replace(size, struct.pack("<I", claims)) if claims else file.getvalue()


@pytest.mark.parametrize("method", METHODS)
def test_every_way_of_packing_is_read(send, method):
    assert figures(send("kirby", zipped(delimited(BILL_ROWS).encode(), method))) == WINTER_INPUTS


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_zip_that_understates_its_size_is_stopped_at_the_limit(method):
    bomb = zipped(bytes(6 * ROOM + 12345), method, claims=100)
    tracemalloc.start()
    with pytest.raises(TableError, match="more than the limit"):
        unpack_zip(bomb, ROOM)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * ROOM


def test_both_sides_of_the_limit():
    assert len(unpack_zip(zipped(bytes(ROOM), zipfile.ZIP_DEFLATED), ROOM)["use.csv"]) == ROOM
    with pytest.raises(TableError, match="more than the limit"):
        unpack_zip(zipped(bytes(ROOM + 1), zipfile.ZIP_DEFLATED), ROOM)
    with pytest.raises(TableError, match="damaged"):
        unpack_zip(zipped(bytes(12345), zipfile.ZIP_DEFLATED, claims=100), ROOM)


def test_one_long_cell_merged_down_a_sheet(send):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["B1"], book.active["B150000"] = "x" * 30_000, 1, 1
    book.active.merged_cells.add("A1:A150000")
    book.save(file := io.BytesIO())
    assert "100 MB" in send("kirby", file.getvalue(), 422)["errors"]["file"][0]


def test_a_page_whose_few_cells_span_millions(send):
    page = "<table>" + "<tr><td colspan=100 rowspan=100>1" * 1001
    assert "100 MB" in send("kirby", page, 422)["errors"]["text"][0]
