"""The tables of a web page, as a person sees them. Nothing in it is fetched or run."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from rates.translation import gettext as _
from readers.formats.archives import too_large
from readers.table import Row, Table, TableError, too_many_rows

_DEEPEST = 20
_MOST_TABLES = 50
_WIDEST = 100
_MOST_CELLS = 10_000_000
_TITLES = ("caption", "h1", "h2", "h3", "h4")
_UNSEEN_TAGS = ("script", "style", "template", "del", "s", "strike", "sup")
_VOID_TAGS = ("br", "col", "hr", "img", "input", "link", "meta", "wbr")
# A page may leave these open. Each ends where one of the same or a higher rank starts or ends.
_RANKS = {"td": 1, "th": 1, "tr": 2, "tbody": 3, "thead": 3, "tfoot": 3, "table": 4}
_UNSEEN_STYLE = re.compile(
    r"(?i)display\s*:\s*none|visibility\s*:\s*hidden|font-size\s*:\s*0(?!\.)"
)
# Those of the common stylesheets, which a saved page does not bring with it.
_UNSEEN_CLASSES = ("hidden", "hide", "d-none", "sr-only", "visually-hidden", "sortkey")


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
    def __init__(self, most_rows: int | None, unseen_classes: set[str]) -> None:
        super().__init__()
        self.unseen_classes = unseen_classes
        # The element that is being passed over, and those open within it.
        self.unseen: list[str] = []
        self.most_rows = most_rows
        self.count = self.cells = 0
        self.open: list[_OpenTable] = []
        self.done: list[list[list[str]]] = []
        self.title = ""
        self.within = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag != "table":
            self._end_unseen_part(tag)
        if self.unseen or self._is_unseen(tag, dict(attrs)):
            self.unseen += [tag] if tag not in _VOID_TAGS and len(self.unseen) < 100 else []
        elif tag in _TITLES:
            self.within, self.title = tag, ""
        elif tag == "table":
            self.open.append(_OpenTable())
            if len(self.open) > _DEEPEST or len(self.done) > _MOST_TABLES:
                raise TableError(_("This web page has too many tables. Copy and paste just one."))
        elif self.open and tag in ("tr", "td", "th"):
            self._start_part(self.open[-1], tag, dict(attrs))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def _is_unseen(self, tag: str, attrs: dict[str, str | None]) -> bool:
        if tag == "sup" and self.open and (cell := self.open[-1].cell):
            return not re.search(r"(?i)\b(m|ft)$", cell[-1][-4:])  # m³ is no footnote
        classes = attrs.get("class") or ""
        is_responsive = re.search(r"table-cell|table-row", classes)
        return bool(
            tag in _UNSEEN_TAGS
            or "hidden" in attrs
            or _UNSEEN_STYLE.search(attrs.get("style") or "")
            or (self.unseen_classes.intersection(classes.split()) and not is_responsive)
        )

    def _end_unseen_part(self, tag: str) -> None:
        is_within = self.unseen and "table" not in self.unseen and self.open
        if is_within and _RANKS.get(tag, 0) >= _RANKS.get(self.unseen[0], 1):
            self.unseen.clear()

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
            self.cells += table.spans[0] * table.spans[1]
            if self.cells > _MOST_CELLS:
                raise too_large()

    def handle_endtag(self, tag: str) -> None:
        if tag in self.unseen:
            while self.unseen.pop() != tag:
                continue
            return
        self._end_unseen_part(tag)
        if tag == self.within:
            self.within = ""
        elif self.open and tag in ("td", "th", "tr", "table"):
            self.open[-1].close_cell()
            if tag == "table":
                self.done.append(self.open.pop().rows)
                self.title = ""

    def handle_data(self, data: str) -> None:
        if self.unseen:
            return
        if self.within:
            self.title = (self.title + data)[:200]
        elif self.open and self.open[-1].cell is not None:
            self.open[-1].cell.append(data)


def _span(text: str | None) -> int:
    return min(max(int(text), 1), _WIDEST) if text and text.isdecimal() and len(text) < 5 else 1


def _unseen_classes(page: str) -> set[str]:
    """Those that the page's own styles hide outright. A rule for print or phones does not count."""
    classes = set(_UNSEEN_CLASSES)
    for style in re.findall(r"(?i)<style[^<>]*>([^<]*)", page):
        for rule in re.sub(r"@media[^@]*?\}\s*\}", "", style[:200_000]).split("}"):
            selectors, _brace, settings = rule.partition("{")
            if _UNSEEN_STYLE.search(settings):
                classes.update(re.findall(r"(?:^|,)\s*\w*\.([\w-]+)\s*(?=,|$)", selectors))
    return classes


def web_page_tables(text: str, most_rows: int | None) -> list[Table]:
    parser = _Tables(most_rows, _unseen_classes(text))
    try:
        parser.feed(text)
    except AssertionError:  # how html.parser refuses an unknown <![section
        parser.open.clear()
    parser.unseen.clear()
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
            _("This is a web page with no table in it. Open it, then copy and paste the numbers.")
        )
    return tables
