"""Read the tables of a web page as a person sees them. Nothing in the page is fetched or run."""

from html.parser import HTMLParser

from rates.translation import gettext as _
from readers.formats.archives import make_too_large_error
from readers.formats.web_page_grid import (
    HtmlTableBuilder,
    OpenCell,
    collapse_whitespace,
    parse_colspan_or_rowspan,
)
from readers.formats.web_page_hiding import (
    Attributes,
    find_hidden_css_classes,
    is_footnote_mark,
    is_hidden_element,
)
from readers.formats.web_page_title import TitleCollector
from readers.table import Row, Table, TableError, make_too_many_rows_error

_MAX_TABLE_DEPTH = 20
_MAX_TABLES = 50
_MAX_CELLS = 10_000_000
_MAX_HIDDEN_DEPTH = 100
_MAX_CAPTION_LENGTH = 200
_MIN_ROWS = 2

_CAPTION_TAGS = ("caption", "h1", "h2", "h3", "h4")
_WORD_BREAK_TAGS = ("br", "p", "div")
_VOID_TAGS = ("br", "col", "hr", "img", "input", "link", "meta", "wbr")

# A page may leave these open. Each ends where one of the same or a higher rank starts or ends.
_RANK_BY_TAG = {"td": 1, "th": 1, "tr": 2, "tbody": 3, "thead": 3, "tfoot": 3, "table": 4}
_CELL_RANK = _RANK_BY_TAG["td"]


def read_web_page_tables(page: str, most_rows: int | None) -> list[Table]:
    """Return each table of the page that has at least two rows. Raise if there is none."""
    parser = _HtmlTableParser(most_rows, find_hidden_css_classes(page))
    parser.read_page(page)
    title = parser.title_collector.title

    tables: list[Table] = []
    for grid in parser.finished_grids:
        rows = _number_nonblank_rows(grid)
        if len(rows) >= _MIN_ROWS:
            # The name is the value of the `sheet` option, so it must not change with the language.
            name = f"table {len(tables) + 1}"
            tables.append(Table(rows.__iter__, sheet=name, title=title))

    if not tables:
        raise TableError(
            _("This is a web page with no table in it. Open it, then copy and paste the numbers.")
        )
    return tables


def _number_nonblank_rows(grid: list[list[str]]) -> list[Row]:
    """Return the rows that are not blank, each with its number in the whole grid."""
    rows = []
    for number, cells in enumerate(grid, start=1):
        if any(cells):
            rows.append((number, cells))
    return rows


class _HtmlTableParser(HTMLParser):
    """Collects the visible cells of each table in `finished_grids`."""

    def __init__(self, most_rows: int | None, hidden_classes: set[str]) -> None:
        super().__init__()
        self.most_rows = most_rows
        self.row_count = 0
        self.cell_count = 0

        self.open_tables: list[HtmlTableBuilder] = []
        self.finished_grids: list[list[list[str]]] = []

        self.hidden_classes = hidden_classes
        # This holds the element that is being skipped, and then the elements open inside it.
        self.open_hidden_tags: list[str] = []

        # The latest caption or heading becomes the first row of the next table.
        self.caption = ""
        self.open_caption_tag = ""

        self.title_collector = TitleCollector()

    @property
    def open_cell(self) -> OpenCell | None:
        """The cell that is being read in the innermost table."""
        if not self.open_tables:
            return None
        return self.open_tables[-1].open_cell

    def read_page(self, page: str) -> None:
        """Parse the whole page, and close any tables that it leaves open."""
        try:
            self.feed(page)
        except AssertionError:
            # This is how html.parser refuses an unknown "<![" section.
            self.open_tables.clear()

        self.open_hidden_tags.clear()
        while self.open_tables:
            self.handle_endtag("table")

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.title_collector.handle_start_tag(tag)

        attributes = dict(attrs)
        if tag != "table":
            self._end_unclosed_hidden_element(tag)

        if self.open_hidden_tags or self._is_element_hidden(tag, attributes):
            self._start_hidden_element(tag)
        elif tag in _CAPTION_TAGS:
            self.open_caption_tag = tag
            self.caption = ""
        elif tag == "table":
            self._start_table()
        elif self.open_tables and tag == "tr":
            self._start_row(self.open_tables[-1])
        elif self.open_tables and tag in ("td", "th"):
            self._start_cell(self.open_tables[-1], attributes)
        elif tag in _WORD_BREAK_TAGS:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self.title_collector.handle_end_tag(tag)

        if tag in self.open_hidden_tags:
            self._end_hidden_element(tag)
            return
        self._end_unclosed_hidden_element(tag)

        if tag == self.open_caption_tag:
            self.open_caption_tag = ""
        elif self.open_tables and tag in ("td", "th", "tr"):
            self.open_tables[-1].close_cell()
        elif self.open_tables and tag == "table":
            self._end_table()

    def handle_data(self, data: str) -> None:
        self.title_collector.handle_text(data)

        if self.open_hidden_tags:
            return

        if self.open_caption_tag:
            caption = self.caption + data
            self.caption = caption[:_MAX_CAPTION_LENGTH]
        elif self.open_cell is not None:
            self.open_cell.text_pieces.append(data)

    def _is_element_hidden(self, tag: str, attributes: Attributes) -> bool:
        """Return True if the element that starts here should be skipped."""
        if tag == "sup":
            cell = self.open_cell
            if cell is not None and cell.text_pieces:
                return is_footnote_mark(cell.text_pieces[-1])
        return is_hidden_element(tag, attributes, self.hidden_classes)

    def _start_hidden_element(self, tag: str) -> None:
        if tag in _VOID_TAGS:
            # No end tag will come for this element.
            return
        if len(self.open_hidden_tags) < _MAX_HIDDEN_DEPTH:
            self.open_hidden_tags.append(tag)

    def _end_hidden_element(self, tag: str) -> None:
        """Close the innermost hidden element with this tag, and any left open inside it."""
        while self.open_hidden_tags[-1] != tag:
            self.open_hidden_tags.pop()
        self.open_hidden_tags.pop()

    def _end_unclosed_hidden_element(self, tag: str) -> None:
        """Stop skipping if this tag implies the end of a hidden element within a table."""
        if not self.open_hidden_tags or not self.open_tables:
            return
        if "table" in self.open_hidden_tags:
            # The tag belongs to the hidden table, and not to the visible table around it.
            return
        if tag not in _RANK_BY_TAG:
            return

        # Any other element, such as a <span>, ends with the cell that it is in.
        hidden_rank = _RANK_BY_TAG.get(self.open_hidden_tags[0], _CELL_RANK)
        if _RANK_BY_TAG[tag] >= hidden_rank:
            self.open_hidden_tags.clear()

    def _start_table(self) -> None:
        self.open_tables.append(HtmlTableBuilder())
        if len(self.open_tables) > _MAX_TABLE_DEPTH or len(self.finished_grids) > _MAX_TABLES:
            raise TableError(_("This web page has too many tables. Copy and paste just one."))

    def _end_table(self) -> None:
        table = self.open_tables.pop()
        table.close_cell()
        self.finished_grids.append(table.rows)
        self.caption = ""

    def _start_row(self, table: HtmlTableBuilder) -> None:
        table.close_cell()
        if self.caption and not table.rows:
            self._add_caption_row(table)

        table.rows.append([])
        self.row_count += 1
        if self.most_rows and self.row_count > self.most_rows:
            raise make_too_many_rows_error(self.most_rows)

    def _start_cell(self, table: HtmlTableBuilder, attributes: Attributes) -> None:
        table.close_cell()
        if not table.rows:
            # The page left out the first <tr>.
            if self.caption:
                self._add_caption_row(table)
                table.rows.append([])
            else:
                self._start_row(table)

        colspan = parse_colspan_or_rowspan(attributes.get("colspan"))
        rowspan = parse_colspan_or_rowspan(attributes.get("rowspan"))
        table.open_cell = OpenCell(colspan, rowspan)
        self.cell_count += colspan * rowspan
        if self.cell_count > _MAX_CELLS:
            raise make_too_large_error()

    def _add_caption_row(self, table: HtmlTableBuilder) -> None:
        table.rows.append([collapse_whitespace(self.caption)])
