"""Finds a caller's account by part of its number, or of a kept column such as a name.

The search is done in Python, on one stored text, because a database may log the words of a query.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

_NOT_PART_OF_A_WORD = re.compile(r"[^\w\s]|_")
# These letters have no accent that Unicode can take off.
_PLAIN_LETTERS = str.maketrans({"ø": "o", "đ": "d", "ł": "l", "æ": "ae", "œ": "oe"})
_HYPHEN_BETWEEN_NAMES = re.compile(r"(?<=[^\W\d])-(?=[^\W\d])")
_MOST_WORDS = 8
# This many bytes of the index are sampled, to find which typed word is rarest.
_BYTES_SAMPLED = 100_000
# At most this many matches are ranked. With more, the clerk has to narrow the search anyway.
_MOST_RANKED = 2000
_SHORT_FORMS = {
    b"street": b"st",
    b"avenue": b"ave",
    b"road": b"rd",
    b"drive": b"dr",
    b"lane": b"ln",
    b"court": b"ct",
    b"place": b"pl",
    b"circle": b"cir",
    b"boulevard": b"blvd",
    b"terrace": b"ter",
    b"parkway": b"pkwy",
    b"trail": b"trl",
    b"highway": b"hwy",
    b"apartment": b"apt",
    b"north": b"n",
    b"south": b"s",
    b"east": b"e",
    b"west": b"w",
}
_OTHER_FORMS = _SHORT_FORMS | {short: full for full, short in _SHORT_FORMS.items()}


class Matches(NamedTuple):
    """The accounts that match a search, by their positions in the file."""

    # These accounts have exactly the typed number, apart from punctuation and leading zeros.
    whole_number: list[int]
    # These accounts have every typed word somewhere. The likeliest comes first.
    partial: list[int]


def make_search_index_line(identifier: str, kept: Sequence[str]) -> bytes:
    words = _split_into_normalized_words(" ".join([identifier, *kept]))
    return b"\n" + _normalize_account_number(identifier) + b"\t " + b" ".join(words) + b" "


def search_account_index(index: bytes, typed: str) -> Matches:
    words = _split_into_normalized_words(typed)[:_MOST_WORDS]
    if not words:
        return Matches([], [])

    lines_with_number = _find_index_lines_containing(
        index, b"\n" + _normalize_account_number(typed) + b"\t"
    )
    whole_number = [position for position, _line in islice(lines_with_number, _MOST_RANKED)]

    exact = set(whole_number)
    partial = [
        position
        for position in _rank_index_lines_matching_words(index, words)
        if position not in exact
    ]
    return Matches(whole_number, partial)


def _rank_index_lines_matching_words(index: bytes, words: list[bytes]) -> list[int]:
    """Return the positions of the lines that have every word, with the most whole words first."""
    ranked = []
    for position, line in _find_index_lines_containing(index, _choose_rarest_word(index, words)):
        if not _has_every_search_word(line, words):
            continue
        whole_words = sum(b" " + word + b" " in line for word in words)
        ranked.append((-whole_words, position))
        if len(ranked) == _MOST_RANKED:
            break
    return [position for _rank, position in sorted(ranked)]


def _choose_rarest_word(index: bytes, words: list[bytes]) -> bytes:
    """Return a text that every matching line has, so that few other lines need to be looked at."""
    spelled_one_way = [word for word in words if word not in _OTHER_FORMS]
    if not spelled_one_way:
        # Every line has a tab, so this makes the search look at all lines.
        return b"\t"
    sample = index[:_BYTES_SAMPLED]
    return min(spelled_one_way, key=sample.count)


def may_be_part_of_a_house_number(typed: str, about_account: Sequence[str]) -> bool:
    """Return True for a search such as "5 Oak" that has found 55 Oak."""
    words = _split_into_normalized_words(typed)
    numbers = {word for word in words if word.isdigit()}
    return len(words) > 1 and not numbers.issubset(
        _split_into_normalized_words(" ".join(about_account))
    )


def _split_into_normalized_words(text: str) -> list[bytes]:
    """Return the words in lower case, without accents or punctuation."""
    spaced = _HYPHEN_BETWEEN_NAMES.sub(" ", text).replace(",", " ")
    letters = unicodedata.normalize("NFKD", spaced).casefold().translate(_PLAIN_LETTERS)
    return [word.encode() for word in _NOT_PART_OF_A_WORD.sub("", letters).split()]


def _normalize_account_number(identifier: str) -> bytes:
    joined = b"".join(_split_into_normalized_words(identifier))
    return joined.lstrip(b"0") or joined[:1]


def _find_index_lines_containing(index: bytes, wanted: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the position and text of each index line that contains `wanted`."""
    position = -1
    counted_to = 0
    found = index.find(wanted)
    while found >= 0:
        start = index.rfind(b"\n", 0, found + 1)
        end = index.find(b"\n", found + 1)
        if end < 0:
            end = len(index)
        position += index.count(b"\n", counted_to, start + 1)
        counted_to = start + 1
        yield position, index[start:end]
        found = index.find(wanted, end)


def _has_every_search_word(line: bytes, words: list[bytes]) -> bool:
    for word in words:
        has_other_form = word in _OTHER_FORMS and b" " + _OTHER_FORMS[word] + b" " in line
        if word not in line and not has_other_form:
            return False
    return True
