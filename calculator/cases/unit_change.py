"""Functions that keep the meaning of typed volumes when the resident changes the form's unit."""

from rates.engine.units import Unit
from rates.inputs.likely import is_likely_use, monthly_gallons
from rates.inputs.names import WINTER_FIGURES, Parameters, is_volume
from rates.inputs.numbers import Unreadable, read_volume
from rates.ratefile.schema import Profile


def label_volumes_with_old_unit(
    utility: Profile, parameters: Parameters, old: Unit, new: Unit, every_volume: bool = False
) -> dict[str, str]:
    """Return the volumes that should keep the old unit, each with that unit written after it.

    `last_average` keeps the old unit whenever it was plausible in that unit. Any other volume may
    have been typed before its unit was chosen, so it keeps the old unit only if `every_volume` is
    set and the new unit would make it implausible.
    """
    labeled = {}
    for name, text in parameters.items():
        if _is_unitless_volume(name, text) and _is_volume_plausible_in_unit(utility, text, old):
            is_implausible = not _is_volume_plausible_in_unit(utility, text, new)
            if name == "last_average" or (every_volume and is_implausible):
                labeled[name] = f"{text.strip()} {old}"
    return labeled


def keep_old_unit_in_other_winter(
    utility: Profile, winter: Parameters, old: Unit, new: Unit
) -> dict[str, str]:
    """Return a set-aside winter's parameters, with the old unit written in where it still holds.

    A low bill may be plausible in both units, so the bills that fit only one unit decide for the
    rest. A bill that was implausible in the old unit never keeps that unit.
    """
    kept = label_volumes_with_old_unit(utility, winter, old, new, every_volume=True)
    bills = []
    for name, text in winter.items():
        if name in WINTER_FIGURES and _is_unitless_volume(name, text):
            bills.append(name)
    needing_old_unit = [name for name in bills if name in kept]
    unlikely = [
        name for name in bills if not _is_volume_plausible_in_unit(utility, winter[name], old)
    ]
    keeps_old_unit = bool(needing_old_unit) and len(needing_old_unit) >= len(unlikely)
    for name in bills:
        if keeps_old_unit and name not in unlikely:
            kept[name] = f"{winter[name].strip()} {old}"
        else:
            kept.pop(name, None)
    return {**winter, **kept}


def _is_unitless_volume(name: str, text: str) -> bool:
    """Return True for a volume with no unit after it, other than a meter reading."""
    return is_volume(name) and not name.startswith("read") and text.strip()[-1:].isdigit()


def ends_with_unit(text: str) -> bool:
    """Return True if a volume that was typed ends in a word, as "4,500 gal" does."""
    return text.strip(" .")[-1:].isalpha()


def _is_volume_plausible_in_unit(utility: Profile, text: str, unit: Unit) -> bool:
    try:
        return is_likely_use(monthly_gallons(utility, *read_volume(text, unit)))
    except Unreadable:
        return False
