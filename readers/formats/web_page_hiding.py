"""Tell which elements of a web page a person would not see, or would not read as data."""

import re

Attributes = dict[str, str | None]

_HIDDEN_TAGS = ("script", "style", "template", "del", "s", "strike", "sup")
# Popular CSS frameworks hide elements that have these class names. They are listed here because
# an uploaded page lacks its stylesheets.
_COMMON_HIDDEN_CLASSES = ("hidden", "hide", "d-none", "sr-only", "visually-hidden", "sortkey")
_MAX_STYLESHEET_LENGTH = 200_000

_HIDING_STYLE = re.compile(
    r"display\s*:\s*none|visibility\s*:\s*hidden|font-size\s*:\s*0(?!\.)", re.IGNORECASE
)
_RESPONSIVE_TABLE_CLASS = re.compile(r"table-cell|table-row")
_STYLESHEET = re.compile(r"<style[^<>]*>([^<]*)", re.IGNORECASE)
_MEDIA_QUERY_BLOCK = re.compile(r"@media[^@]*?\}\s*\}")
# This captures "note" from ".note" or "td.note", but not from a longer selector.
_SIMPLE_CLASS_SELECTOR = re.compile(r"(?:^|,)\s*\w*\.([\w-]+)\s*(?=,|$)")

_ENDS_WITH_LENGTH_UNIT = re.compile(r"\b(m|ft)$", re.IGNORECASE)
_UNIT_LOOKBACK_CHARACTERS = 4


def find_hidden_css_classes(page: str) -> set[str]:
    """Return the CSS classes that common stylesheets or the page's own styles hide outright."""
    classes = set(_COMMON_HIDDEN_CLASSES)
    for stylesheet in _STYLESHEET.findall(page):
        # A rule for print or for phones does not count.
        rules = _MEDIA_QUERY_BLOCK.sub("", stylesheet[:_MAX_STYLESHEET_LENGTH])
        for rule in rules.split("}"):
            selectors, _brace, declarations = rule.partition("{")
            if _HIDING_STYLE.search(declarations):
                classes.update(_SIMPLE_CLASS_SELECTOR.findall(selectors))
    return classes


def is_hidden_element(tag: str, attributes: Attributes, hidden_classes: set[str]) -> bool:
    """Return True if the element is hidden by its tag, an attribute, its style or its class."""
    if tag in _HIDDEN_TAGS or "hidden" in attributes:
        return True

    style = attributes.get("style") or ""
    if _HIDING_STYLE.search(style):
        return True

    classes = attributes.get("class") or ""
    if _RESPONSIVE_TABLE_CLASS.search(classes):
        # A class such as "d-md-table-cell" shows the element again on a wide screen.
        return False
    return any(name in hidden_classes for name in classes.split())


def is_footnote_mark(text_before: str) -> bool:
    """Return True if a superscript after this text is a footnote mark, unlike the 3 in m³."""
    ending = text_before[-_UNIT_LOOKBACK_CHARACTERS:]
    return not _ENDS_WITH_LENGTH_UNIT.search(ending)
