"""Detect what separates the columns of a text file, from a sample of its lines."""

import re
from collections.abc import Callable

from readers.formats.text_patterns import DATE_OR_NUMBER

_MAX_LINES_TO_HEADING = 10

# Excel accepts a first line such as "sep=;" that declares the delimiter.
_DELIMITER_DECLARATION = re.compile(r'"?sep=([,;|\t])"?\s*')
_DIGIT = re.compile(r"\d")
_QUOTED_TEXT = re.compile(r'"[^"]*"')
_QUOTED_TEXT_PLACEHOLDER = "#0#"
_WIDE_GAP = re.compile(r"(?<=[^\s,])[ \xa0]{2,}(?=[^\s,])")
_TAB_BETWEEN_VALUES = re.compile(r"[^,\s] *\t+ *[^,\s]")
_COMMA_SEPARATED_HEADINGS = re.compile(r"[^\d,]+(,[^\d,]*)+")


def detect_delimiter(sample: list[str]) -> str:
    """Return a comma, semicolon, bar or tab, or a space if none of them separates the columns."""
    if sample:
        declaration = _DELIMITER_DECLARATION.fullmatch(sample[0])
        if declaration:
            return declaration[1]

    lines = [_mask_quoted_text(line) for line in sample]
    for delimiter in (";", "|"):
        if _is_character_in_most_lines(delimiter, lines):
            return delimiter

    has_commas = _is_true_of_most_lines(_has_separating_comma, lines)
    if _is_character_in_most_lines("\t", lines):
        tabs_are_padding = _is_true_of_most_lines(_has_no_tab_between_values, lines)
        if has_commas and tabs_are_padding:
            return ","
        return "\t"

    if has_commas or _has_commas_under_comma_headings(lines):
        return ","
    return " "


def has_aligned_columns(lines: list[str]) -> bool:
    """Return True if most lines have a gap of two or more spaces between values."""
    return _is_true_of_most_lines(_WIDE_GAP.search, lines)


def _mask_quoted_text(line: str) -> str:
    """Return the line with its quoted text replaced, since a delimiter in quotes doesn't count."""
    return _QUOTED_TEXT.sub(_QUOTED_TEXT_PLACEHOLDER, line.strip(" \r\n"))


def _has_separating_comma(line: str) -> bool:
    """Return True if the line has a comma outside its dates and numbers."""
    # A comma inside 13,345 or Jan 5, 2024 separates nothing.
    return "," in DATE_OR_NUMBER.sub("0", line)


def _has_no_tab_between_values(line: str) -> bool:
    return not _TAB_BETWEEN_VALUES.search(line)


def _has_commas_under_comma_headings(lines: list[str]) -> bool:
    """Return True if the headings show that commas which look like parts of numbers are not."""
    top_lines = lines[:_MAX_LINES_TO_HEADING]
    if not any(_COMMA_SEPARATED_HEADINGS.fullmatch(line) for line in top_lines):
        return False
    if has_aligned_columns(lines):
        return False
    return _is_character_in_most_lines(",", lines)


def _is_character_in_most_lines(character: str, lines: list[str]) -> bool:
    return _is_true_of_most_lines(lambda line: character in line, lines)


def _is_true_of_most_lines(test: Callable[[str], object], lines: list[str]) -> bool:
    """Return True if at least half of the lines that are likely to hold data pass the test."""
    if not lines:
        return False

    data_lines = [line for line in lines if _DIGIT.search(line)]
    if not data_lines:
        data_lines = lines

    # Title rows come first, so the later rows say more.
    first_third = len(data_lines) // 3
    later_lines = data_lines[first_third:]
    passing_lines = [line for line in later_lines if test(line)]
    return 2 * len(passing_lines) >= len(later_lines)
