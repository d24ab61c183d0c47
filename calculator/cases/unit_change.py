"""A change of unit must not give figures that were already typed another meaning."""

from rates.engine.units import Unit
from rates.inputs.likely import is_likely_use, monthly_gallons
from rates.inputs.names import WINTER_FIGURES, Parameters, is_volume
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
        if _is_bare(name, text) and _is_likely(utility, text, old):
            is_nonsense = not _is_likely(utility, text, new)
            if name == "last_average" or (every_figure and is_nonsense):
                pinned[name] = f"{text.strip()} {old}"
    return pinned


def keep_winters_unit(utility: Profile, winter: Parameters, old: Unit, new: Unit) -> dict[str, str]:
    """Return a winter that was set aside, with the old unit written in where it still holds.

    One low bill is likely in both units, so the bills that fit only one unit decide for the rest.
    A bill that was unlikely in the old unit never keeps it.
    """
    kept = with_unit(utility, winter, old, new, every_figure=True)
    bills = [name for name in winter if name in WINTER_FIGURES and _is_bare(name, winter[name])]
    needing_old_unit = [name for name in bills if name in kept]
    unlikely = [name for name in bills if not _is_likely(utility, winter[name], old)]
    keeps_old_unit = bool(needing_old_unit) and len(needing_old_unit) >= len(unlikely)
    for name in bills:
        if keeps_old_unit and name not in unlikely:
            kept[name] = f"{winter[name].strip()} {old}"
        else:
            kept.pop(name, None)
    return {**winter, **kept}


def _is_bare(name: str, text: str) -> bool:
    """Return True for a volume with no unit after it, other than a meter reading."""
    return is_volume(name) and not name.startswith("read") and text.strip()[-1:].isdigit()


def names_its_unit(text: str) -> bool:
    """Return True if a volume that was typed ends in a word, as "4,500 gal" does."""
    return text.strip(" .")[-1:].isalpha()


def _is_likely(utility: Profile, text: str, unit: Unit) -> bool:
    try:
        return is_likely_use(monthly_gallons(utility, *read_volume(text, unit)))
    except Unreadable:
        return False
