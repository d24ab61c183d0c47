"""Checks on whether a resident's typed volumes and meter reading dates are plausible."""

from datetime import date
from statistics import median_low

from calculator.cases.unit_change import ends_with_unit
from rates.engine import Window
from rates.engine.exact import ONE, Fraction
from rates.engine.units import DAYS_A_MONTH, UNITS, Unit, convert
from rates.inputs import likely
from rates.inputs.case import Case
from rates.inputs.dates import MONTH_WORDS, read_date
from rates.inputs.names import EARLIER
from rates.ratefile.schema import Profile

# The units in a family differ only by zeros, which many bills leave off.
_UNIT_FAMILIES: tuple[tuple[Unit, ...], ...] = (("gal", "hgal", "kgal"), ("cf", "ccf"))


def get_typed_volumes(case: Case) -> dict[str, Fraction]:
    """Return each typed volume that the bill uses, by parameter name, in the utility's unit."""
    usage = case.usage
    prefix = "read"
    if case.selection.entry == "bills":
        prefix = "use"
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

    Only a date's month and day are checked, not its year.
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
            fits = _is_date_in_reading_window(day, rule.window)
        else:
            fits = _is_reading_date_near_bill_month(day, MONTH_WORDS[bill.month], case.utility)
        if not fits:
            misdated[bill.month] = day
    return misdated


def _is_date_in_reading_window(day: date, window: Window) -> bool:
    day_of_year = day.strftime("%m-%d")
    if window.opens <= window.closes:
        return window.opens <= day_of_year <= window.closes
    return day_of_year >= window.opens or day_of_year <= window.closes


def _is_reading_date_near_bill_month(day: date, month: int, utility: Profile) -> bool:
    """Return True if a meter that was read on `day` could give the bill of that month.

    A meter is read within a month of its bill, or up to two months before the bill is due.
    """
    months_before = (month - day.month) % 12
    is_month_after = months_before == 11
    if is_month_after or months_before <= 1:
        return True
    return utility.bill_date == "due" and months_before == 2


def to_gallons_a_month(case: Case, name: str, volume: Fraction) -> Fraction:
    """Return a volume in gallons a month, allowing for the period that parameter `name` covers."""
    utility = case.utility
    rule = case.customer.average
    if rule is None or name == "use":
        return likely.monthly_gallons(utility, volume, utility.unit)
    if name.startswith(("use_", "read_", "usual")):
        return likely.monthly_gallons(utility, volume, utility.unit, rule.bill_covers or 0)
    if rule.standard_days:
        gallons = likely.monthly_gallons(utility, volume, utility.unit, 1)
        return gallons * DAYS_A_MONTH / rule.standard_days
    return likely.monthly_gallons(utility, volume, utility.unit)


def find_max_plausible_monthly_gallons(case: Case) -> int:
    """Return the most water that is believable for all the homes on this account."""
    homes = likely.homes_served(case.utility, case.customer) * (case.usage.units or 1)
    return likely.TOO_MUCH * homes


class UnitlessVolumes:
    """The volumes that were typed without a unit, and how plausible they are in each unit."""

    def __init__(self, case: Case, volumes: dict[str, Fraction]) -> None:
        self.case = case
        self.assumed = case.selection.unit
        self.homes = case.usage.units or 1
        self.volumes = {}
        # `gallons` holds each volume in gallons a month for one home.
        self.gallons = {}
        for name, volume in volumes.items():
            if volume and was_typed_without_unit(case, name):
                self.volumes[name] = volume
                self.gallons[name] = to_gallons_a_month(case, name, volume) / self.homes

    def _get_size_in_assumed_unit(self, unit: Unit) -> Fraction:
        """Return how many of the assumed unit are in one of `unit`."""
        return convert(ONE, unit, self.assumed, self.case.utility.gallons_per_ccf)

    @property
    def _max_homes_served(self) -> int:
        if self.homes > 1:
            # `gallons` has already been divided among the living units.
            return 1
        return likely.homes_served(self.case.utility, self.case.customer)

    @property
    def median(self) -> Fraction:
        """The median volume, in the unit that it was assumed to be typed in."""
        utility = self.case.utility
        volume = median_low(self.volumes.values())
        return convert(volume, utility.unit, self.assumed, utility.gallons_per_ccf)

    def are_plausible_in_unit(self, unit: Unit) -> bool:
        gallons = median_low(self.gallons.values()) * self._get_size_in_assumed_unit(unit)
        return likely.SELDOM_LESS <= gallons <= likely.SELDOM_MORE * self._max_homes_served

    def are_impossible(self) -> bool:
        """Return True if the median volume is too small or too large for this class."""
        gallons = median_low(self.gallons.values())
        return not likely.TOO_LITTLE <= gallons <= likely.TOO_MUCH * self._max_homes_served

    def find_impossible_volumes(self) -> dict[str, Fraction]:
        """Return each volume that is too small or too large for any home, except meter readings."""
        most = likely.TOO_MUCH * self._max_homes_served
        impossible = {}
        for name, volume in self.volumes.items():
            is_possible = likely.TOO_LITTLE <= self.gallons[name] <= most
            if not is_possible and not name.startswith("read"):
                impossible[name] = volume
        return impossible

    def list_other_likely_units(self) -> list[Unit]:
        """Return the other units in which the volumes are plausible, with the likeliest first."""
        median = median_low(self.gallons.values())
        highest = max(self.gallons.values())
        units = []
        for unit in UNITS:
            is_possible = (
                highest * self._get_size_in_assumed_unit(unit)
                <= 2 * likely.TOO_MUCH * self._max_homes_served
            )
            if unit != self.assumed and is_possible and self.are_plausible_in_unit(unit):
                units.append(unit)
        return sorted(
            units,
            key=lambda unit: likely.distance_from_usual(
                median * self._get_size_in_assumed_unit(unit)
            ),
        )

    def list_units_to_ask_about(self) -> list[Unit]:
        """Return the units that the resident may have meant, if the assumed unit is unlikely.

        Units that differ from the assumed unit only by zeros are preferred to any others.
        """
        if not self.gallons or self.are_plausible_in_unit(self.assumed):
            return []
        units = self.list_other_likely_units()
        family = next(family for family in _UNIT_FAMILIES if self.assumed in family)
        in_family = [unit for unit in units if unit in family]
        if in_family:
            return in_family
        return units

    def make_parameters_with_unit(self, unit: Unit) -> dict[str, str]:
        """Return these volumes as parameters, each with `unit` written after its number."""
        parameters = {}
        for name in self.volumes:
            typed = str(self.case.parameters[name]).strip()
            parameters[name] = f"{typed} {unit}"
        return parameters


def was_typed_without_unit(case: Case, name: str) -> bool:
    """Return True if that parameter was typed as a number, with no unit after it."""
    typed = case.parameters.get(name)
    return isinstance(typed, str) and not ends_with_unit(typed)
