"""The tables of a web page. Nothing in it is fetched or run."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from rates.translation import gettext as _
from readers.table import Row, Table, TableError, too_many_rows

_DEEPEST = 20
_MOST_TABLES = 50
_WIDEST = 100
_TITLES = ("caption", "h1", "h2", "h3", "h4")


@dataclass
class _OpenTable:
    rows: list[list[str]] = field(default_factory=list)
    # Cells that reach down into later rows: their column, last row and text.
    hanging: dict[int, tuple[int, str]] = field(default_factory=dict)
    cell: list[str] | None = None
    spans: tuple[int, int] = (1, 1)

    def close_cell(self) -> None:
        if self.cell is None:
            return
        text, (across, down) = " ".join("".join(self.cell).split()), self.spans
        self.fill_hanging()
        if down > 1:
            self.hanging[len(self.rows[-1])] = (len(self.rows) + down - 1, text)
        self.rows[-1] += [text, *[""] * (across - 1)][: max(_WIDEST - len(self.rows[-1]), 0)]
        self.cell = None
        self.fill_hanging()

    def fill_hanging(self) -> None:
        row = self.rows[-1]
        while (above := self.hanging.get(len(row))) and above[0] >= len(self.rows):
            row.append(above[1])


class _Tables(HTMLParser):
    def __init__(self, most_rows: int | None) -> None:
        super().__init__()
        self.most_rows = most_rows
        self.count = 0
        self.open: list[_OpenTable] = []
        self.done: list[list[list[str]]] = []
        self.title = ""
        self.within = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("script", "style", *_TITLES):
            self.within, self.title = tag, "" if tag in _TITLES else self.title
        elif tag == "table":
            self.open.append(_OpenTable())
            if len(self.open) > _DEEPEST or len(self.done) > _MOST_TABLES:
                raise TableError(_("This web page has too many tables. Copy and paste just one."))
        elif self.open and tag in ("tr", "td", "th"):
            self._start_part(self.open[-1], tag, dict(attrs))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def _start_part(self, table: _OpenTable, tag: str, attrs: dict[str, str | None]) -> None:
        table.close_cell()
        if self.title and not table.rows:
            table.rows.append([" ".join(self.title.split())[:200]])
            if tag != "tr":
                table.rows.append([])
        if tag == "tr" or not table.rows:
            table.rows.append([])
            self.count += 1
            if self.count > (self.most_rows or self.count):
                raise too_many_rows(self.most_rows or 0)
        if tag != "tr":
            table.cell, table.spans = [], (_span(attrs.get("colspan")), _span(attrs.get("rowspan")))

    def handle_endtag(self, tag: str) -> None:
        if tag == self.within:
            self.within = ""
        elif self.open and tag in ("td", "th", "tr", "table"):
            self.open[-1].close_cell()
            if tag == "table":
                self.done.append(self.open.pop().rows)
                self.title = ""

    def handle_data(self, data: str) -> None:
        if self.within in _TITLES:
            self.title = (self.title + data)[:200]
        elif not self.within and self.open and self.open[-1].cell is not None:
            self.open[-1].cell.append(data)


def _span(text: str | None) -> int:
    return min(max(int(text), 1), _WIDEST) if text and text.isdecimal() and len(text) < 5 else 1


def web_page_tables(text: str, most_rows: int | None) -> list[Table]:
    parser = _Tables(most_rows)
    try:
        parser.feed(text)
    except AssertionError:  # how html.parser refuses an unknown <![section
        parser.open.clear()
    while parser.open:
        parser.handle_endtag("table")
    tables: list[Table] = []
    for cells in parser.done:
        rows: list[Row] = [(n, row) for n, row in enumerate(cells, start=1) if any(row)]
        if len(rows) > 1:
            name = _("table %(number)s") % {"number": len(tables) + 1}
            tables.append(Table(rows.__iter__, sheet=name))
    if not tables:
        raise TableError(
            _("This is a web page with no table in it. Open it, then copy and paste the figures.")
        )
    return tables
