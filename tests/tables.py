"""One table, saved in each of the ways that people save tables."""

import csv
import io
import re
from datetime import date

import openpyxl
import xlwt
from odf import opendocument, table, text


def delimited(rows, delimiter=",", ending="\n", **options):
    output = io.StringIO()
    csv.writer(output, delimiter=delimiter, lineterminator=ending, **options).writerows(rows)
    return output.getvalue()


def _native(cell):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return date.fromisoformat(cell)
    return float(cell) if re.fullmatch(r"[1-9]\d*(\.\d+)?", cell) else cell


def _saved(book):
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def xlsx(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([_native(cell) for cell in row])
    return _saved(book)


def xls(rows):
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("Use"), xlwt.easyxf(num_format_str="m/d/yy")
    for down, row in enumerate(rows):
        for across, value in enumerate(map(_native, row)):
            sheet.write(down, across, value, *([dated] if isinstance(value, date) else []))
    return _saved(book)


def ods(rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Use")
    for row in rows:
        line = table.TableRow()
        for cell in row:
            kinds = {
                date: {"valuetype": "date", "datevalue": cell},
                float: {"valuetype": "float", "value": cell},
            }
            box = table.TableCell(**kinds.get(type(_native(cell)), {"valuetype": "string"}))
            box.addElement(text.P(text=cell))
            line.addElement(box)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    return _saved(book)


def _each(rows, pattern, change):
    return [[change(cell) if re.fullmatch(pattern, cell) else cell for cell in row] for row in rows]


def _dated(spelling):
    return lambda rows: delimited(
        _each(rows, r"\d{4}-\d\d-\d\d", lambda c: date.fromisoformat(c).strftime(spelling))
    )


def _numbered(spelling, delimiter, swap=False):
    marks = str.maketrans(".,", ",.") if swap else {}
    return lambda rows: delimited(
        _each(rows, r"[1-9]\d{2,}", lambda cell: format(int(cell), spelling).translate(marks)),
        delimiter,
    )


def _spaced(rows):
    return "\n".join("".join(cell.ljust(24) for cell in row) for row in rows)


_WAYS = {
    "csv": delimited,
    "crlf": lambda rows: delimited(rows, ending="\r\n"),
    "cr": lambda rows: delimited(rows, ending="\r"),
    "quoted": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL),
    "tabs": lambda rows: delimited(rows, "\t"),
    "semicolons": lambda rows: "sep=;\n" + delimited(rows, ";"),
    "spaces": _spaced,
    "utf-8 mark": lambda rows: delimited(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: delimited(rows, "\t").encode("utf-16"),
    "utf-16 unmarked": lambda rows: delimited(rows).encode("utf-16-le"),
    "code page": lambda rows: delimited([["Año de facturación"], *rows]).encode("cp1252"),
    "titles and a total": lambda rows: delimited(
        [
            ["Water report, all meters"],
            [],
            *rows[:2],
            [""] * len(rows[0]),
            *rows[2:],
            ["Total", "99999"],
        ]
    ),
    "upper case": lambda rows: delimited([[cell.upper() for cell in rows[0]], *rows[1:]]),
    "columns reversed": lambda rows: delimited([row[::-1] for row in rows]),
    "trailing commas": lambda rows: delimited([rows[0], *([*row, ""] for row in rows[1:])]),
    "thousands": _numbered(",d", ","),
    "decimal commas": _numbered(",.2f", ";", swap=True),
    "quoted decimal commas": _numbered(".1f", ",", swap=True),
    "month first": _dated("%m/%d/%y"),
    "day first": _dated("%d.%m.%Y"),
    "spelled dates": _dated("%b %d, %Y"),
    "timed dates": _dated("%m/%d/%Y 12:00:00 AM"),
    "xlsx": lambda rows: xlsx([["Cover sheet"]], rows),
    "xls": xls,
    "ods": ods,
}
WAYS = list(_WAYS)


def saved(rows, way):
    content = _WAYS[way](rows)
    return content.encode() if isinstance(content, str) else content
