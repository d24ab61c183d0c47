"""A plan on one page: prices down, years across, and a row for each total in the notice."""

from decimal import Decimal
from itertools import product
from typing import Any, NamedTuple

from django import forms
from pydantic import ValidationError

from rates.engine.exact import ZERO, Fraction, decimal_text
from rates.engine.fields import Place
from rates.raising import goes_up, prices_of, raised_price, with_prices
from rates.ratefile.problems import problems
from rates.ratefile.schema import Example, Schedule
from rates.wording.figures import dollars, number
from staff.forms.base import Guarded
from staff.forms.fields import DateField, MoneyField, RiseField
from staff.review.guard import before
from staff.review.round import Round
from staff.review.table import price_rows


class Line(NamedTuple):
    name: str
    basis: str
    # What it is before the plan, and then its field in each step that has it.
    before: str
    fields: list[forms.BoundField | None]


class PlanForm(Guarded):
    """A price follows its year's percentage until someone types another over it."""

    # Each step as the page leaves it, with its percentage, once the form is valid.
    steps: list[tuple[Schedule, Fraction | None]]

    def __init__(self, data: Any, round_: Round) -> None:
        super().__init__(data, initial={"seen_revision": round_.revision})
        self.round = round_
        self.base = before(round_.timeline, round_.schedules[0])
        # The first column is the rates before the plan. With none, the first step stands in.
        self.columns = [self.base or round_.schedules[0], *round_.schedules]
        self.prices = list(map(prices_of, self.columns))
        self.rows = price_rows(round_.stored, self.columns)
        self.examples = {e.title: e for each in self.columns for e in each.examples}
        has_others = any(each.other_charges for each in round_.schedules)
        self.totals = list(_TOTALS) if has_others else ["total"]
        self.numbers = range(1, len(self.columns))
        for step in self.numbers:
            self._add_step(step)

    def _add_step(self, step: int) -> None:
        schedule, rise = self.columns[step], self._stored_rise(step)
        self._add(f"day-{step}", DateField(label=f"First day, step {step}"), schedule.effective)
        percentage = None if rise is None else number(rise * 100, 8)
        self._add(f"rise-{step}", RiseField(label=f"Rise, step {step}", required=False), percentage)
        for position, row in enumerate(self.rows):
            if place := row.places[step]:
                field = MoneyField(label=f"{row.name} {row.basis}, step {step}")
                self._add(f"price-{position}-{step}", field, _decimal(self.prices[step][place]))
        own = {example.title: example for example in schedule.examples}
        for (position, title), key in product(enumerate(self.examples), self.totals):
            label = f"{_TOTALS[key]} in the notice for {title}, step {step}"
            stored = _decimal(getattr(own.get(title), key, None))
            self._add(f"{key}-{position}-{step}", MoneyField(label=label, required=False), stored)

    def _add(self, name: str, field: forms.Field, initial: object) -> None:
        field.widget.attrs["aria-label"] = field.label
        field.widget.unit = "%" if name.startswith("rise") else ""
        self.fields[name], self.initial[name] = field, initial

    def _stored_rise(self, step: int) -> Fraction | None:
        rise = self.round.steps[step - 1].row.rise
        return None if rise is None else Fraction(rise)

    def _line(self, prefix: str, name: str, basis: str = "", before: str = "") -> Line:
        names = (f"{prefix}-{step}" for step in self.numbers)
        return Line(name, basis, before, [self[n] if n in self.fields else None for n in names])

    def heading_lines(self) -> list[Line]:
        return [self._line("day", "First day"), self._line("rise", "Raise the step before by")]

    def price_lines(self) -> list[Line]:
        lines = []
        for position, row in enumerate(self.rows):
            old = self.prices[0][row.places[0]] if self.base and row.places[0] else None
            shown = "" if old is None else f"{number(old)}%" if row.is_percent else dollars(old)
            lines.append(self._line(f"price-{position}", row.name, row.basis, shown))
        return lines

    def total_lines(self) -> list[Line]:
        return [
            self._line(f"{key}-{position}", title, _TOTALS[key].lower() * (key != "total"))
            for (position, title), key in product(enumerate(self.examples), self.totals)
        ]

    def clean(self) -> dict[str, Any] | None:
        if self.errors:
            return super().clean()
        self.steps, previous = [], self.columns[0]
        for step in self.numbers:
            day = self.cleaned_data[f"day-{step}"]
            if step > 1 and day <= self.cleaned_data[f"day-{step - 1}"]:
                self.add_error(f"day-{step}", "Must be later than the step before.")
                break
            try:
                previous = self._changed(step, previous)
            except ValidationError as error:
                for _place, message in problems(error, Schedule):
                    self.add_error(None, f"Step {step}: {message}")
                break
            self.steps.append((previous, self.cleaned_data[f"rise-{step}"]))
        return super().clean()

    def _changed(self, step: int, previous: Schedule) -> Schedule:
        typed, before_now = self.cleaned_data, prices_of(previous)
        prices: dict[Place, Fraction] = {}
        for position, row in enumerate(self.rows):
            if not (place := row.places[step]):
                continue
            name, above = f"price-{position}-{step}", row.places[step - 1]
            prices[place] = Fraction(typed[name])
            if above and name not in self.changed_data and self._was_filled(step, above, place):
                rise = typed[f"rise-{step}"] if goes_up(previous, above) else None
                prices[place] = raised_price(before_now[above], rise or ZERO)
        changes = {"effective": typed[f"day-{step}"], "examples": tuple(self._examples(step))}
        return with_prices(self.columns[step].model_copy(update=changes), prices)

    def _was_filled(self, step: int, above: Place, place: Place) -> bool:
        if step == 1 and self.base is None:
            return False
        rise = self._stored_rise(step) if goes_up(self.columns[step - 1], above) else None
        return self.prices[step][place] == raised_price(self.prices[step - 1][above], rise or ZERO)

    def _examples(self, step: int) -> list[Example]:
        """A step has each example for which the notice gives it a total."""
        own, examples = {each.title: each for each in self.columns[step].examples}, []
        for position, (title, example) in enumerate(self.examples.items()):
            names = {key: f"{key}-{position}-{step}" for key in self.totals}
            totals = {key: self.cleaned_data[name] for key, name in names.items()}
            if title in own and not set(names.values()) & set(self.changed_data):
                examples.append(own[title])
            elif any(total is not None for total in totals.values()):
                keys = own.get(title, example).model_dump(mode="json", exclude=_OF_ONE_NOTICE)
                examples.append(Example.model_validate(keys | totals))
        return examples


_TOTALS = {"total": "Total", "whole_total": "Whole bill"}
_OF_ONE_NOTICE = {*_TOTALS, "printed", "difference_note", "difference_note_es"}


def _decimal(figure: Fraction | None) -> Decimal | None:
    return None if figure is None else Decimal(decimal_text(figure, 10))
