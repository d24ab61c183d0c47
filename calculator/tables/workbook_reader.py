"""Run as a program of its own: a workbook on standard input, a line of JSON for each row out.

A tiny workbook can claim billions of cells, and the library then aborts the process that asked.
So it runs here, with limited memory, and not in the web server.
"""

import json
import sys
from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from io import BytesIO

TOO_LARGE, TOO_MANY_ROWS = 3, 4
_MOST_MEMORY = 2 << 30
_MOST_CELLS = 20_000_000


def _cell(value: object) -> str | list[str]:
    """A number is wrapped in a list, to tell it from text."""
    if type(value) in (int, float):
        # A spreadsheet keeps 15 digits. Beyond them is binary noise that nobody typed.
        return [format(Decimal(f"{value:.15g}" if isinstance(value, float) else str(value)), "f")]
    return value.isoformat() if isinstance(value, date | time) else str(value).strip()


def _print_rows(most_rows: int) -> int:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(BytesIO(sys.stdin.buffer.read()))
    count = 0
    for about in workbook.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.height * sheet.width > _MOST_CELLS:
            return TOO_LARGE
        first = sheet.start[0] + 1 if sheet.start else 1
        for number, values in enumerate(sheet.to_python(), start=first):
            if any(cells := list(map(_cell, values))):
                count += 1
                if count > most_rows > 0:
                    return TOO_MANY_ROWS
                sys.stdout.write(json.dumps([about.name, number, cells]) + "\n")
    return 0


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    try:
        sys.exit(_print_rows(int(sys.argv[1])))
    except MemoryError:
        sys.exit(TOO_LARGE)
