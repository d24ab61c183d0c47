"""How many decimal places each volume of a bill is shown with.

A volume gets the fewest digits with which a reader can redo the bill on a pocket calculator.
"""

from collections.abc import Callable, Iterator
from operator import mul, sub, truediv
from typing import Any, NamedTuple

from rates.engine import Bill, Line, Step
from rates.engine.charges import charge_line
from rates.engine.exact import ZERO, Fraction, Rounding, decimal_text, fits_places, round_to
from rates.engine.units import SMALL_UNITS
from rates.inputs.case import Case
from rates.wording.figures import headline_places

_MOST_DECIMAL_PLACES = 12
_MOST_DECIMAL_PLACES_TRIED = 8
# A repeating decimal that is rounded to the nearest digit may never give a result that lies
# exactly on a half, so rounding up and rounding down are tried too.
_DIRECTIONS: tuple[Rounding, ...] = ("half_up", "up", "down")
_STEPS_WITH_ONLY_VOLUMES = ("sum", "winters_mean", "winters_lowest", "credit")
_COMPARISONS = ("floor", "cap", "average_cap", "new_account_cap", "below_floor", "below_average")


def _add_volumes(*volumes: Fraction) -> Fraction:
    return sum(volumes, ZERO)


def _average_volumes(*volumes: Fraction) -> Fraction:
    return _add_volumes(*volumes) / len(volumes)


def _scale_volume(volume: Fraction, divisor: Fraction, times: Fraction) -> Fraction:
    return volume / divisor * times


def _add_allowance_to_volume(volume: Fraction, allowance: Fraction) -> Fraction:
    return max(volume + allowance, ZERO)


def _find_volume_in_tier(top: Fraction, above: Fraction, _up_to: Fraction) -> Fraction:
    return max(top - above, ZERO)


# Each function turns the operands of one kind of step into the step's result, as a reader would.
_ARITHMETIC: dict[str, Callable[..., Fraction]] = {
    "sum": _add_volumes,
    "mean": truediv,
    "daily": truediv,
    "standard_days": mul,
    "bill_covers": _scale_volume,
    "winters_mean": _average_volumes,
    "factor": mul,
    "actual_factor": mul,
    "add": _add_allowance_to_volume,
    "prorate": _scale_volume,
    "months_billed": mul,
    "credit": sub,
    "portion": _find_volume_in_tier,
}


class _Calculation(NamedTuple):
    """One piece of arithmetic that a reader can redo from the volumes as they are shown."""

    volumes: tuple[Fraction, ...]
    calculate: Callable[..., Any]
    # `result` is None if rounded volumes must give exactly the same outcome, as for money.
    result: Fraction | None = None


class _RoundedVolume(NamedTuple):
    value: Fraction
    decimal_places: int


class VolumeFormatter:
    """Rounds each volume of one bill for display, the same way wherever that volume appears."""

    def __init__(self, case: Case, bill: Bill) -> None:
        self.case = case
        self.steps = (*bill.average_steps, *bill.volume_steps)
        self.lines = bill.lines
        self.rounded_volumes: dict[Fraction, _RoundedVolume] = {}

        long_volumes = self._list_volumes_that_need_rounding(bill)
        if not long_volumes:
            return
        calculations = list(self._list_displayed_calculations())
        # A volume's digits depend on the later steps that use it, so the last volume goes first.
        for volume in reversed(dict.fromkeys(long_volumes)):
            uses = [each for each in calculations if volume in each.volumes]
            self._choose_shortest_accurate_rounding(volume, uses)

    def round_volume(self, volume: Fraction | int) -> Fraction:
        exact = Fraction(volume)
        rounded = self.rounded_volumes.get(exact)
        if rounded is None:
            return exact
        return rounded.value

    def format_volume(self, volume: Fraction | int, least_decimal_places: int = 0) -> str:
        rounded = self.round_volume(volume)
        return decimal_text(rounded, _MOST_DECIMAL_PLACES, least_decimal_places, commas=True)

    def format_in_thousands(self, volume: Fraction | int) -> str:
        thousands = self.round_volume(volume) / 1000
        return decimal_text(thousands, _MOST_DECIMAL_PLACES, 2, commas=True)

    def _list_volumes_that_need_rounding(self, bill: Bill) -> list[Fraction]:
        volumes = [entry.volume for entry in bill.winter_bills]
        for step in self.steps:
            volumes += _get_volume_operands(step)
            volumes.append(step.result)
        volumes += [_get_volume_charged(line) for line in self.lines]

        long_volumes = []
        for volume in volumes:
            if not fits_places(volume, self._find_least_decimal_places(volume)):
                long_volumes.append(volume)
        return long_volumes

    def _find_least_decimal_places(self, volume: Fraction) -> int:
        unit = self.case.utility.unit
        if volume.denominator == 1:
            return 0
        is_daily_use = any(step.kind == "daily" and step.result == volume for step in self.steps)
        if not is_daily_use:
            return headline_places(volume, unit)
        if unit in SMALL_UNITS:
            return 2
        return 4

    def _choose_shortest_accurate_rounding(
        self, volume: Fraction, calculations: list[_Calculation]
    ) -> None:
        """Record the shortest rounding that keeps the calculations right, if there is any."""
        least = self._find_least_decimal_places(volume)
        for direction in _DIRECTIONS:
            for decimal_places in range(least, _MOST_DECIMAL_PLACES_TRIED + 1):
                value = _round_to_decimal_places(volume, decimal_places, direction)
                self.rounded_volumes[volume] = _RoundedVolume(value, decimal_places)
                if all(map(self._arithmetic_holds_after_rounding, calculations)):
                    return
        del self.rounded_volumes[volume]

    def _arithmetic_holds_after_rounding(self, calculation: _Calculation) -> bool:
        redone = calculation.calculate(*map(self.round_volume, calculation.volumes))
        result = calculation.result
        if result is None:
            return bool(redone == calculation.calculate(*calculation.volumes))

        if result in self.rounded_volumes:
            decimal_places = self.rounded_volumes[result].decimal_places
        else:
            decimal_places = self._find_least_decimal_places(result)
        expected = _round_to_decimal_places(result, decimal_places)
        return _round_to_decimal_places(redone, decimal_places) == expected

    def _list_displayed_calculations(self) -> Iterator[_Calculation]:
        for step in self.steps:
            calculation = self._make_checkable_step_calculation(step)
            if calculation:
                yield calculation
        for line in self.lines:
            if line.charge and line.charge.kind == "volume":
                yield _Calculation(
                    (_get_volume_charged(line),), _make_volume_pricing_function(line)
                )

    def _make_checkable_step_calculation(self, step: Step) -> _Calculation | None:
        volumes = _get_volume_operands(step)
        constants = step.operands[len(volumes) :]
        if step.kind in _ARITHMETIC:
            calculate = _ARITHMETIC[step.kind]
            return _Calculation(volumes, lambda *shown: calculate(*shown, *constants), step.result)
        if step.kind in _COMPARISONS:
            limit = constants[0]
            return _Calculation(volumes, lambda shown: (shown < limit, shown > limit))
        if step.kind not in ("round", "round_billed"):
            return None

        customer = self.case.customer
        direction = customer.billed_rounding
        if step.kind == "round" and customer.average:
            direction = customer.average.rounding
        size = Fraction(constants[0])
        return _Calculation(volumes, lambda shown: round_to(shown, size, direction))


def _get_volume_operands(step: Step) -> tuple[Fraction, ...]:
    """Return the operands that may be rounded. The others are counts or come from the ordinance."""
    if step.kind in _STEPS_WITH_ONLY_VOLUMES:
        return tuple(map(Fraction, step.operands))
    return tuple(map(Fraction, step.operands[:1]))


def _get_volume_charged(line: Line) -> Fraction:
    if line.charge and line.charge.kind == "volume":
        return line.quantity * line.charge.per
    return ZERO


def _make_volume_pricing_function(line: Line) -> Callable[[Fraction], Fraction]:
    charge = line.charge
    assert charge is not None
    return lambda volume: charge_line(charge, volume / charge.per).amount


def format_volume_charged(line: Line) -> str:
    """Return a line's volume with just enough decimal places to give the line's amount.

    A tier that is set by an average may be a repeating decimal.
    """
    assert line.charge is not None
    find_amount = _make_volume_pricing_function(line)
    volume = line.quantity * line.charge.per
    least = 2
    if volume.denominator == 1:
        least = 0

    for decimal_places in range(least, _MOST_DECIMAL_PLACES):
        for direction in _DIRECTIONS:
            shown = _round_to_decimal_places(volume, decimal_places, direction)
            if find_amount(shown) == line.amount:
                return decimal_text(shown, decimal_places, commas=True)
    return decimal_text(shown, decimal_places, commas=True)


def _round_to_decimal_places(
    volume: Fraction, decimal_places: int, direction: Rounding = "half_up"
) -> Fraction:
    return round_to(volume, Fraction(1, 10**decimal_places), direction)
