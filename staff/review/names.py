"""A name says who pays a price. One that comes to read more like another's is confirmed."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import Any

from rates.engine.rules import CHARGED, Rules
from staff.review.concern import Concern
from staff.review.pairing import charge_pairs

# With no word to go by, spelling must be at least this alike to count, in thousandths.
_ALIKE = 600


def confusing_names(old: Rules, new: Rules) -> list[Concern]:
    found = list(_renamed("name", old.classes, _by_slug(old.classes, new.classes)))
    for before, after in _by_slug(old.choices, new.choices):
        found += _renamed("name", before.options, _by_slug(before.options, after.options))
    for part in CHARGED:
        olds, news = getattr(old, part), getattr(new, part)
        pairs = [(olds[a], news[b]) for a, b in charge_pairs(olds, news).items()]
        found += _renamed("label", olds, pairs)
    return list(dict.fromkeys(found))


def _by_slug(olds: Sequence[Any], news: Sequence[Any]) -> list[tuple[Any, Any]]:
    return [(old, new) for old in olds for new in news if old.slug == new.slug]


def _renamed(key: str, olds: Sequence[Any], pairs: list[tuple[Any, Any]]) -> Iterator[Concern]:
    for column, language in ((key, ""), (f"{key}_es", " in Spanish")):
        names = {getattr(each, column) for each in olds} - {""}
        for before, after in pairs:
            was, now = getattr(before, column), getattr(after, column)
            if was and now and was != now and (other := _nearer(now, was, names - {was})):
                yield Concern(
                    f"A name{language} now reads more like “{other}” than like itself. Its prices "
                    "stay with it, so check who pays which.",
                    was,
                    now,
                )


def _nearer(name: str, own: str, others: set[str]) -> str:
    """The other name that this one is more like than it is like `own`, if there is one."""
    for other in sorted(others):
        # Only the words that tell the two apart count.
        theirs = len(_words(name) & (_words(other) - _words(own)))
        ours = len(_words(name) & (_words(own) - _words(other)))
        is_spelled_like = _likeness(name, other) > max(_likeness(name, own), _ALIKE)
        if theirs > ours or (theirs == ours and is_spelled_like):
            return other
    return ""


def _words(name: str) -> set[str]:
    """Less such as "or" and "de", which tell nothing."""
    words = re.findall(r"\w+(?:[/.]\d+)?", name.casefold())
    return {word for word in words if len(word) > 3 or word[0].isdigit() or word in ("in", "out")}


def _likeness(one: str, other: str) -> int:
    return round(1000 * SequenceMatcher(None, one.casefold(), other.casefold()).ratio())
