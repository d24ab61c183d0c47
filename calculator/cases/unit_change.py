"""A change of unit must not give figures that were already typed another meaning."""

from rates.engine.units import Unit
from rates.inputs.likely import is_likely_use, monthly_gallons
from rates.inputs.names import Parameters, is_volume
from rates.inputs.numbers import Unreadable, read_volume
from rates.ratefile.schema import Profile


def with_unit(
    utility: Profile, parameters: Parameters, old: Unit, new: Unit, every_figure: bool = False
) -> dict[str, str]:
    """The figures that keep their old unit, each with that unit written after it.

    `last_average` keeps it wherever it made sense. Another figure may have been typed ahead of
    choosing its unit, so it keeps the old one only where the new one would make nonsense of it.
    """
    pinned = {}
    for name, text in parameters.items():
        is_bare = is_volume(name) and not name.startswith("read") and text.strip()[-1:].isdigit()
        if is_bare and _is_likely(utility, text, old):
            is_nonsense = not _is_likely(utility, text, new)
            if name == "last_average" or (every_figure and is_nonsense):
                pinned[name] = f"{text.strip()} {old}"
    return pinned


def names_its_unit(text: str) -> bool:
    """Return True if a volume that was typed ends in a word, as "4,500 gal" does."""
    return text.strip(" .")[-1:].isalpha()


def _is_likely(utility: Profile, text: str, unit: Unit) -> bool:
    try:
        return is_likely_use(monthly_gallons(utility, *read_volume(text, unit)))
    except Unreadable:
        return False
