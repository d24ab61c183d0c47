"""A table of results as a run stores it: gzipped, with one row of JSON on each line."""

import gzip
import json
from collections.abc import Iterator
from io import BytesIO

from staff.billing.csv_rows import Cells


class GzippedRowWriter:
    def __init__(self) -> None:
        self._packed = BytesIO()
        self._file = gzip.GzipFile(fileobj=self._packed, mode="wb", compresslevel=3)

    def write_row(self, cells: Cells) -> None:
        filled = {column: cell for column, cell in cells.items() if cell}
        self._file.write(json.dumps(filled, separators=(",", ":")).encode() + b"\n")

    def close_and_get_bytes(self) -> bytes:
        self._file.close()
        return self._packed.getvalue()


def read_gzipped_result_rows(packed: bytes) -> Iterator[Cells]:
    """Yield each row of a stored table. A row has no key for a blank cell."""
    with gzip.open(BytesIO(packed), "rt", encoding="ascii") as lines:
        yield from map(json.loads, lines)
