"""Pick out a web page's <title> while the page is being parsed."""

from readers.formats.web_page_grid import collapse_whitespace

_MAX_TITLE_LENGTH = 200


class TitleCollector:
    """Collects the text of the first <title> that is not inside an <svg>."""

    def __init__(self) -> None:
        self.text_pieces: list[str] = []
        self.has_found_title = False
        self.is_in_title = False
        # A <title> inside an <svg> names an icon or a chart, and not the page.
        self.svg_depth = 0

    @property
    def title(self) -> str:
        """The title with its whitespace collapsed and its length limited, or an empty string."""
        text = collapse_whitespace("".join(self.text_pieces))
        return text[:_MAX_TITLE_LENGTH].rstrip()

    def handle_start_tag(self, tag: str) -> None:
        if tag == "svg":
            self.svg_depth += 1
        elif tag in ("body", "table"):
            # A title that is never closed must not take in the rest of the page.
            self.is_in_title = False
        elif tag == "title" and self.svg_depth == 0 and not self.has_found_title:
            self.has_found_title = True
            self.is_in_title = True

    def handle_end_tag(self, tag: str) -> None:
        if tag == "svg" and self.svg_depth > 0:
            self.svg_depth -= 1
        elif tag == "title":
            self.is_in_title = False

    def handle_text(self, text: str) -> None:
        if self.is_in_title:
            self.text_pieces.append(text)
