"""One written form for each figure of a bill: the fewest digits that a pocket calculator needs."""

from collections.abc import Callable, Iterator
from operator import mul, sub, truediv
from typing import Any, NamedTuple

from rates.engine import Bill, Line, Step
from rates.engine.charges import charge_line
from rates.engine.exact import ZERO, Fraction, Rounding, decimal_text, fits_places, round_to
from rates.engine.units import SMALL_UNITS
from rates.inputs.case import Case
from rates.wording.figures import headline_places

_MOST_PLACES = 12
# A result that lies on a half is never reached from the nearest digits of a recurring decimal.
_DIRECTIONS: tuple[Rounding, ...] = ("half_up", "up", "down")
_ALL_VOLUMES = ("sum", "winters_mean", "winters_lowest", "credit")
_COMPARISONS = ("floor", "cap", "average_cap", "new_account_cap", "below_floor", "below_average")


def _added(*volumes: Fraction) -> Fraction:
    return sum(volumes, ZERO)


def _averaged(*volumes: Fraction) -> Fraction:
    return _added(*volumes) / len(volumes)


def _scaled(volume: Fraction, divisor: Fraction, times: Fraction) -> Fraction:
    return volume / divisor * times


def _plus_allowance(volume: Fraction, allowance: Fraction) -> Fraction:
    return max(volume + allowance, ZERO)


def _part_above(top: Fraction, above: Fraction, _up_to: Fraction) -> Fraction:
    return max(top - above, ZERO)


# What a reader does with each kind of step's operands.
_ARITHMETIC: dict[str, Callable[..., Fraction]] = {
    "sum": _added,
    "mean": truediv,
    "daily": truediv,
    "standard_days": mul,
    "bill_covers": _scaled,
    "winters_mean": _averaged,
    "factor": mul,
    "actual_factor": mul,
    "add": _plus_allowance,
    "prorate": _scaled,
    "months_billed": mul,
    "credit": sub,
    "portion": _part_above,
}


class _Sum(NamedTuple):
    """Something that a reader can redo from the volumes as they are written."""

    volumes: tuple[Fraction, ...]
    work: Callable[..., Any]
    # The figure that it leads to. None where the outcome must be the very same, as money must.
    result: Fraction | None = None


class _Form(NamedTuple):
    value: Fraction
    places: int


class Digits:
    def __init__(self, case: Case, bill: Bill) -> None:
        self.case = case
        self.steps = (*bill.average_steps, *bill.volume_steps)
        self.lines = bill.lines
        self.forms: dict[Fraction, _Form] = {}
        figures = [entry.volume for entry in bill.winter_bills]
        for step in self.steps:
            figures += [*_volumes_of(step), step.result]
        figures += [_volume_of(line) for line in self.lines]
        long = [figure for figure in figures if not fits_places(figure, self._least(figure))]
        sums = list(self._sums()) if long else []
        # From the last to the first, since a figure's digits depend on where it is used.
        for figure in reversed(dict.fromkeys(long)):
            self._settle(figure, [each for each in sums if figure in each.volumes])

    def rounded(self, figure: Fraction | int) -> Fraction:
        return self._form(Fraction(figure)).value

    def written(self, figure: Fraction | int, least_places: int = 0) -> str:
        return decimal_text(self.rounded(figure), _MOST_PLACES, least_places, commas=True)

    def in_thousands(self, figure: Fraction | int) -> str:
        return decimal_text(self.rounded(figure) / 1000, _MOST_PLACES, 2, commas=True)

    def _form(self, figure: Fraction) -> _Form:
        return self.forms.get(figure) or _Form(figure, _MOST_PLACES)

    def _least(self, figure: Fraction) -> int:
        unit = self.case.utility.unit
        if figure.denominator == 1:
            return 0
        if any(step.kind == "daily" and step.result == figure for step in self.steps):
            return 2 if unit in SMALL_UNITS else 4
        return headline_places(figure, unit)

    def _settle(self, figure: Fraction, sums: list[_Sum]) -> None:
        for direction in _DIRECTIONS:
            for places in range(self._least(figure), _MOST_PLACES - 3):
                self.forms[figure] = _Form(_to_places(figure, places, direction), places)
                if all(map(self._can_be_followed, sums)):
                    return
        del self.forms[figure]

    def _can_be_followed(self, each: _Sum) -> bool:
        found = each.work(*map(self.rounded, each.volumes))
        if each.result is None:
            return bool(found == each.work(*each.volumes))
        form = self.forms.get(each.result)
        places = form.places if form else self._least(each.result)
        return _to_places(found, places) == _to_places(each.result, places)

    def _sums(self) -> Iterator[_Sum]:
        for step in self.steps:
            if each := self._sum_of(step):
                yield each
        for line in self.lines:
            if line.charge and line.charge.kind == "volume":
                yield _Sum((_volume_of(line),), _pricing(line))

    def _sum_of(self, step: Step) -> _Sum | None:
        volumes, customer = _volumes_of(step), self.case.customer
        rest = step.operands[len(volumes) :]
        if work := _ARITHMETIC.get(step.kind):
            return _Sum(volumes, lambda *shown: work(*shown, *rest), step.result)
        if step.kind in _COMPARISONS:
            return _Sum(volumes, lambda shown: (shown < rest[0], shown > rest[0]))
        if step.kind not in ("round", "round_billed"):
            return None
        direction = customer.billed_rounding
        if step.kind == "round" and customer.average:
            direction = customer.average.rounding
        return _Sum(volumes, lambda shown: round_to(shown, Fraction(rest[0]), direction))


def _volumes_of(step: Step) -> tuple[Fraction, ...]:
    """The operands that may be rounded. The rest come from the ordinance, or are counts."""
    return tuple(map(Fraction, step.operands if step.kind in _ALL_VOLUMES else step.operands[:1]))


def _volume_of(line: Line) -> Fraction:
    return line.quantity * line.charge.per if line.charge and line.charge.kind == "volume" else ZERO


def _pricing(line: Line) -> Callable[[Fraction], Fraction]:
    charge = line.charge
    assert charge is not None
    return lambda volume: charge_line(charge, volume / charge.per).amount


def _to_places(figure: Fraction, places: int, direction: Rounding = "half_up") -> Fraction:
    return round_to(figure, Fraction(1, 10**places), direction)
