"""Finds renamed classes, answers and charges that could now be mistaken for another.

A name tells residents who pays a price, so such a change must be confirmed.
"""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import Any

from staff.review.concern import Finding
from staff.review.lines import match_new_charge_lines_to_old
from staff.review.prices import PriceList

# When no word decides, two names must be at least this similar to count, in thousandths.
_LEAST_LIKENESS = 600
_SHORT_WORDS_THAT_MATTER = ("in", "out")
_LONGEST_SHORT_WORD = 3


def find_confusing_renames(old: PriceList, new: PriceList) -> Iterator[Finding]:
    old_classes = old.schedule.classes
    yield from _find_renames_resembling_others(
        "name", old_classes, _pair_old_and_new_by_slug(old_classes, new.schedule.classes)
    )

    for before, after in _pair_old_and_new_by_slug(old.schedule.choices, new.schedule.choices):
        pairs = _pair_old_and_new_by_slug(before.options, after.options)
        yield from _find_renames_resembling_others("name", before.options, pairs)

    lines = match_new_charge_lines_to_old(old.lines, new.lines)
    for part in ("charges", "other_charges"):
        old_charges = getattr(old.schedule, part)
        pairs = [
            (lines[line].first_charge, line.first_charge) for line in lines if line.part == part
        ]
        yield from _find_renames_resembling_others("label", old_charges, pairs)


def _pair_old_and_new_by_slug(
    old_entries: Sequence[Any], new_entries: Sequence[Any]
) -> list[tuple[Any, Any]]:
    new_by_slug = {entry.slug: entry for entry in new_entries}
    return [(old, new_by_slug[old.slug]) for old in old_entries if old.slug in new_by_slug]


def _find_renames_resembling_others(
    key: str, old_entries: Sequence[Any], pairs: list[tuple[Any, Any]]
) -> Iterator[Finding]:
    for column in (key, f"{key}_es"):
        old_names = {getattr(entry, column) for entry in old_entries} - {""}
        for before, after in pairs:
            was = getattr(before, column)
            now = getattr(after, column)
            if not was or not now or was == now:
                continue
            other = _find_more_similar_other_name(now, was, old_names - {was})
            if other:
                yield Finding(
                    "names",
                    f"“{was}”",
                    f"is renamed “{now}”, which reads more like “{other}”",
                    ("Its prices stay with it, so check who pays which.",),
                    summary="Some names now read more like other names",
                )


def _find_more_similar_other_name(name: str, own: str, others: set[str]) -> str:
    """Return the name in `others` that `name` resembles more than `own`, or "" if none does."""
    words = _list_significant_words(name)
    own_words = _list_significant_words(own)
    for other in sorted(others):
        # Only the words that tell the old name and the other name apart are counted.
        other_words = _list_significant_words(other)
        shared_with_other = len(words & (other_words - own_words))
        shared_with_own = len(words & (own_words - other_words))
        if shared_with_other > shared_with_own:
            return other
        if shared_with_other == shared_with_own:
            to_beat = max(_score_name_similarity(name, own), _LEAST_LIKENESS)
            if _score_name_similarity(name, other) > to_beat:
                return other
    return ""


def _list_significant_words(name: str) -> set[str]:
    """Return the words of a name, without short ones such as "or" and "de"."""
    words = set()
    for word in re.findall(r"\w+(?:[/.]\d+)?", name.casefold()):
        if len(word) > _LONGEST_SHORT_WORD or word[0].isdigit() or word in _SHORT_WORDS_THAT_MATTER:
            words.add(word)
    return words


def _score_name_similarity(one: str, other: str) -> int:
    return round(1000 * SequenceMatcher(None, one.casefold(), other.casefold()).ratio())
