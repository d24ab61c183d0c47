"""How likely a resident's figures are: the volumes in each unit, and the readings' dates."""

from datetime import date
from statistics import median_low

from calculator.cases.unit_change import names_its_unit
from rates.engine import Window
from rates.engine.exact import ONE, Fraction
from rates.engine.units import DAYS_A_MONTH, UNITS, Unit, convert
from rates.inputs import likely
from rates.inputs.case import Case
from rates.inputs.dates import MONTH_WORDS, read_date
from rates.inputs.names import EARLIER
from rates.ratefile.schema import Profile

# A bill that counts in one of these may leave off its last zeros, and so count in another.
_FAMILIES: tuple[tuple[Unit, ...], ...] = (("gal", "hgal", "kgal"), ("cf", "ccf"))


def typed_volumes(case: Case) -> dict[str, Fraction]:
    """Return each typed volume that the bill rests on, by its parameter, in the utility's unit."""
    usage = case.usage
    prefix = "use" if case.selection.entry == "bills" else "read"
    volumes = {f"{prefix}_{bill.month}": bill.volume for bill in case.typed_bills}
    given = [name for name in EARLIER if case.parameters.get(name, "") != ""]
    volumes |= zip(given, usage.earlier, strict=False)
    if usage.use is not None:
        volumes["use"] = usage.use
    if usage.average is not None:
        volumes["average"] = usage.average
    if case.projected and case.usual is not None:
        volumes["usual"] = case.usual
    for estimate in case.estimated:
        volumes.pop(estimate.parameter, None)
    return volumes


def find_misdated_readings(case: Case) -> dict[str, date]:
    """Return the dates of the meter readings that do not fit their winter bills, by slot.

    A date is held to its time of year, but not to a year.
    """
    rule = case.customer.average
    if rule is None or not rule.needs_days or case.selection.entry != "readings":
        return {}

    points = ("start", *rule.slots)
    misdated = {}
    for bill in case.typed_bills:
        point = bill.month
        if rule.window and rule.window.by == "start":
            point = points[points.index(bill.month) - 1]
        day = read_date(str(case.parameters[f"date_{point}"]))
        if rule.window:
            fits = _is_in_window(day, rule.window)
        else:
            fits = _is_near_month(day, MONTH_WORDS[bill.month], case.utility)
        if not fits:
            misdated[bill.month] = day
    return misdated


def _is_in_window(day: date, window: Window) -> bool:
    day_of_year = day.strftime("%m-%d")
    if window.opens <= window.closes:
        return window.opens <= day_of_year <= window.closes
    return day_of_year >= window.opens or day_of_year <= window.closes


def _is_near_month(day: date, month: int, utility: Profile) -> bool:
    """A meter is read within a month of its bill, or up to two before the bill is due."""
    months_before = (month - day.month) % 12
    is_due_date = utility.bill_date == "due"
    return months_before in (11, 0, 1) or (is_due_date and months_before == 2)


def gallons_a_month(case: Case, name: str, volume: Fraction) -> Fraction:
    """What the volume in a parameter comes to, whatever period that parameter covers."""
    utility, rule = case.utility, case.customer.average
    if rule is None or name == "use":
        return likely.monthly_gallons(utility, volume, utility.unit)
    if name.startswith(("use_", "read_", "usual")):
        return likely.monthly_gallons(utility, volume, utility.unit, rule.bill_covers or 0)
    if rule.standard_days:
        gallons = likely.monthly_gallons(utility, volume, utility.unit, 1)
        return gallons * DAYS_A_MONTH / rule.standard_days
    return likely.monthly_gallons(utility, volume, utility.unit)


def find_most_gallons_a_month(case: Case) -> int:
    """Return the most water that is believable for all the homes on this account."""
    homes = likely.homes_served(case.utility, case.customer) * (case.usage.units or 1)
    return likely.TOO_MUCH * homes


class BareFigures:
    """Typed volumes that name no unit, and how likely they are in each unit that bills use."""

    def __init__(self, case: Case, volumes: dict[str, Fraction]) -> None:
        self.case = case
        self.assumed = case.selection.unit
        self.homes = case.usage.units or 1
        self.volumes = {}
        # What each volume comes to in a month, for one home.
        self.gallons = {}
        for name, volume in volumes.items():
            if volume and has_no_unit(case, name):
                self.volumes[name] = volume
                self.gallons[name] = gallons_a_month(case, name, volume) / self.homes

    def _size(self, unit: Unit) -> Fraction:
        return convert(ONE, unit, self.assumed, self.case.utility.gallons_per_ccf)

    @property
    def _most_homes(self) -> int:
        if self.homes > 1:
            return 1  # The figures are for each of them already.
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

    def are_impossible(self) -> bool:
        """Return True if no account of this kind uses that little, or that much."""
        gallons = median_low(self.gallons.values())
        return not likely.TOO_LITTLE <= gallons <= likely.TOO_MUCH * self._most_homes

    def strays(self) -> dict[str, Fraction]:
        """The figures that no home has, whatever the rest are."""
        most = likely.TOO_MUCH * self._most_homes
        return {
            name: volume
            for name, volume in self.volumes.items()
            if not likely.TOO_LITTLE <= self.gallons[name] <= most and not name.startswith("read")
        }

    def other_units(self) -> list[Unit]:
        """Return the other units in which the figures are likely, the likeliest first."""
        middle = median_low(self.gallons.values())
        highest = max(self.gallons.values())
        units = []
        for unit in UNITS:
            is_possible = highest * self._size(unit) <= 2 * likely.TOO_MUCH * self._most_homes
            if unit != self.assumed and is_possible and self.are_likely_in(unit):
                units.append(unit)
        return sorted(units, key=lambda unit: likely.distance_from_usual(middle * self._size(unit)))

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


def has_no_unit(case: Case, name: str) -> bool:
    """Return True if that parameter was typed as a number, with no unit after it."""
    typed = case.parameters.get(name)
    return isinstance(typed, str) and not names_its_unit(typed)
