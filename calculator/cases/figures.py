"""How likely the volumes that a resident typed are, in each unit that bills use."""

from statistics import median_low

from rates.engine.exact import ONE, Fraction
from rates.engine.units import DAYS_A_MONTH, UNITS, Unit, convert
from rates.inputs import likely
from rates.inputs.case import Case
from rates.inputs.names import EARLIER

# A bill that counts in one of these may leave off its last zeros, and so count in another.
_FAMILIES: tuple[tuple[Unit, ...], ...] = (("gal", "hgal", "kgal"), ("cf", "ccf"))


def typed_volumes(case: Case) -> dict[str, Fraction]:
    """Each volume that the bill rests on, by its parameter, in the utility's unit."""
    usage = case.usage
    prefix = "use" if case.selection.entry == "bills" else "read"
    volumes = {f"{prefix}_{bill.month}": bill.volume for bill in case.typed_bills}
    given = [name for name in EARLIER if case.parameters.get(name, "") != ""]
    volumes |= zip(given, usage.earlier, strict=False)
    for name, volume in (("use", usage.use), ("average", usage.average)):
        if volume is not None:
            volumes[name] = volume
    return volumes


def gallons_a_month(case: Case, name: str, volume: Fraction) -> Fraction:
    """What the volume in a parameter comes to, whatever period that parameter covers."""
    utility, rule = case.utility, case.customer.average
    if rule is None or name == "use":
        return likely.monthly_gallons(utility, volume, utility.unit)
    if name.startswith(("use_", "read_")):
        return likely.monthly_gallons(utility, volume, utility.unit, rule.bill_covers or 0)
    if rule.standard_days:
        gallons = likely.monthly_gallons(utility, volume, utility.unit, 1)
        return gallons * DAYS_A_MONTH / rule.standard_days
    return likely.monthly_gallons(utility, volume, utility.unit)


class BareFigures:
    """Typed volumes that name no unit, and how likely they are in each unit that bills use."""

    def __init__(self, case: Case, volumes: dict[str, Fraction]) -> None:
        self.case, self.assumed = case, case.selection.unit
        self.volumes = {name: v for name, v in volumes.items() if v and _is_bare(case, name)}
        self.homes = case.usage.units or 1
        self.gallons = {
            name: gallons_a_month(case, name, volume) / self.homes
            for name, volume in self.volumes.items()
        }

    def _size(self, unit: Unit) -> Fraction:
        return convert(ONE, unit, self.assumed, self.case.utility.gallons_per_ccf)

    @property
    def _most_homes(self) -> int:
        if self.homes > 1:
            return 1  # the figures are for each of them already
        return likely.homes_served(self.case.utility, self.case.customer)

    @property
    def middle(self) -> Fraction:
        """The middle figure, as it was typed."""
        utility = self.case.utility
        volume = median_low(self.volumes.values())
        return convert(volume, utility.unit, self.assumed, utility.gallons_per_ccf)

    def are_likely_in(self, unit: Unit) -> bool:
        gallons = median_low(self.gallons.values()) * self._size(unit)
        return likely.SELDOM_LESS <= gallons <= likely.SELDOM_MORE * self._most_homes

    def strays(self) -> dict[str, Fraction]:
        """The figures that no home has, whatever the rest are."""
        most = likely.TOO_MUCH * self._most_homes
        return {
            name: volume
            for name, volume in self.volumes.items()
            if not likely.TOO_LITTLE <= self.gallons[name] <= most and not name.startswith("read")
        }

    def other_units(self) -> list[Unit]:
        """Those in which the figures are likely, the likeliest first."""
        middle, most = median_low(self.gallons.values()), max(self.gallons.values())
        units = [
            unit
            for unit in UNITS
            if unit != self.assumed and self.are_likely_in(unit)
            if most * self._size(unit) <= 2 * likely.TOO_MUCH * self._most_homes
        ]
        return sorted(units, key=lambda u: likely.distance_from_usual(middle * self._size(u)))

    def likely_slips(self) -> list[Unit]:
        """The units to ask about: the assumed one with more or fewer zeros, or else any other."""
        if not self.gallons or self.are_likely_in(self.assumed):
            return []
        units = self.other_units()
        family = next(family for family in _FAMILIES if self.assumed in family)
        return [unit for unit in units if unit in family] or units

    def with_unit(self, unit: Unit) -> dict[str, str]:
        """The figures with a unit written after each, which leaves the others as they are."""
        return {name: f"{str(self.case.parameters[name]).strip()} {unit}" for name in self.volumes}


def _is_bare(case: Case, name: str) -> bool:
    typed = case.parameters.get(name)
    return isinstance(typed, str) and not typed.strip(" .")[-1:].isalpha()
