"""Reads the downloads of a run from release 1.2.0 or earlier, which stored gzipped CSVs."""

import csv
import gzip
from io import StringIO

# Those releases stored these last columns for looking up an account, and left them out of
# downloads.
_LOOK_UP_COLUMNS = ("failure", "questions")


def read_csv_stored_by_old_release(name: str, packed: bytes) -> bytes:
    content = gzip.decompress(packed)
    if name != "accounts":
        return content

    rows = csv.reader(StringIO(content.decode("utf-8-sig"), newline=""))
    columns = [column for column in next(rows) if column not in _LOOK_UP_COLUMNS]
    text = StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(row[: len(columns)] for row in rows)
    return text.getvalue().encode("utf-8-sig")
