"""A workbook is rewritten in pieces, and a piece may end anywhere."""

from io import BytesIO

import pytest

from readers.formats import workbook_reader
from readers.formats.files import open_tables_in_file
from tests.tables import xlsx

ROWS = [["Date", "Gallons"], ["January", "#N/A"], ["Febru_x0000_ary", "#DIV/0!"]]


@pytest.mark.parametrize("piece_bytes", [1, 7, 64, 1 << 20])
def test_error_cells_are_kept_wherever_a_piece_ends(monkeypatch, piece_bytes):
    monkeypatch.setattr(workbook_reader, "_PIECE_BYTES", piece_bytes)
    sheets = workbook_reader._read_zipped_sheets(xlsx(ROWS))
    assert [row[1] for _name, rows in sheets for row in rows] == ["Gallons", "#N/A", "#DIV/0!"]


def test_a_nul_is_left_out_of_a_cell():
    (table,) = open_tables_in_file(BytesIO(xlsx(ROWS)))
    assert [cells[0] for _number, cells in table.rows()] == ["Date", "January", "February"]
