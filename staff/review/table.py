"""Several steps side by side: prices down, and years across."""

from typing import NamedTuple

from rates.engine.exact import Fraction
from rates.engine.fields import Place
from rates.raising import prices_of
from rates.ratefile.schema import Profile, Schedule
from rates.wording.figures import dollars, number, signed_percent
from staff.review.effects import effects_on_bills
from staff.review.prices import price_basis, price_name, price_pairs


class PriceRow(NamedTuple):
    name: str
    basis: str
    is_percent: bool
    # Where the price stands in each schedule. None in one that lacks it.
    places: list[Place | None]


class Cell(NamedTuple):
    figure: str
    change: str = ""


def price_rows(utility: Profile, schedules: list[Schedule]) -> list[PriceRow]:
    rows: list[PriceRow] = []
    for column, schedule in enumerate(schedules):
        pairs = price_pairs(schedules[column - 1], schedule) if column else {}
        above = {row.places[column - 1]: row for row in rows}
        for place in prices_of(schedule):
            if place in pairs:
                above[pairs[place]].places[column] = place
                continue
            rule = getattr(schedule, str(place[0]))[place[1]]
            name, basis = price_name(schedule, place), price_basis(utility, schedule, place)
            is_percent = getattr(rule, "kind", "") == "percent"
            rows.append(PriceRow(name, basis, is_percent, [None] * len(schedules)))
            rows[-1].places[column] = place
    return rows


def side_by_side(utility: Profile, schedules: list[Schedule]) -> list[tuple[str, str, list[Cell]]]:
    """Each price, and then each kind of account's typical bill."""
    prices, table = list(map(prices_of, schedules)), []
    for row in price_rows(utility, schedules):
        figures = [
            each[place] if place else None for each, place in zip(prices, row.places, strict=True)
        ]
        table.append((row.name, row.basis, _cells(figures, row.is_percent)))
    typical = [
        {name: effects[1] for name, effects in effects_on_bills(utility, None, schedule)}
        for schedule in schedules
    ]
    for name, effect in typical[-1].items():
        totals = [each[name].new if name in each else None for each in typical]
        table.append((f"A bill: {name}", f"for {effect.use}", _cells(totals)))
    return table


def _cells(figures: list[Fraction | None], is_percent: bool = False) -> list[Cell]:
    cells = []
    for old, new in zip([None, *figures], figures, strict=False):
        if new is None:
            cells.append(Cell("None"))
            continue
        change = signed_percent(new / old - 1) if old and old > 0 and new != old else ""
        cells.append(Cell(f"{number(new)}%" if is_percent else dollars(new), change))
    return cells
