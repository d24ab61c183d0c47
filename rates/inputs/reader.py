"""Reading many parameters at once, with every message kept at its own field."""

from datetime import date
from functools import lru_cache
from typing import TypeVar

from rates.engine.exact import Fraction
from rates.engine.units import LARGEST_VOLUME, UNITS, Unit, convert
from rates.inputs.dates import read_date
from rates.inputs.estimates import Estimate
from rates.inputs.names import Given, Value
from rates.inputs.numbers import Unreadable, at_most, read_count, read_money, read_volume
from rates.ratefile.schema import Utility
from rates.translation import gettext as _

Allowed = TypeVar("Allowed", bound=str)
Errors = dict[str, list[str]]


class InvalidInput(Exception):
    """Messages, keyed by parameter."""

    def __init__(self, errors: Errors) -> None:
        super().__init__(", ".join(errors))
        self.errors = errors

    def in_one_line(self) -> str:
        return " ".join(f"{name}: {' '.join(found)}" for name, found in self.errors.items())


class Reader:
    """Each method gives None for a field that is blank, or that it has recorded an error for."""

    def __init__(
        self, utility: Utility, parameters: Given, estimated: tuple[Estimate, ...] = ()
    ) -> None:
        # The site may supply parameters of its own, which then go on being marked as estimates.
        self.estimated = estimated
        if estimated:
            parameters = {**parameters, **{each.parameter: each.volume for each in estimated}}
        self.utility = utility
        self.parameters = parameters
        self.errors: Errors = {}
        self.unit: Unit = utility.unit
        if "unit" in parameters:
            self.unit = self.choice("unit", UNITS) or utility.unit

    def text(self, name: str) -> str:
        return str(self.parameters.get(name, "")).strip()

    def refuse(self, name: str, message: object) -> None:
        self.errors.setdefault(name, [str(message)])

    def finish(self) -> None:
        if self.errors:
            raise InvalidInput(self.errors)

    def choice(self, name: str, options: tuple[Allowed, ...]) -> Allowed | None:
        if name not in self.parameters or not (text := self.text(name).lower()):
            return None
        for option in options:
            if option == text:
                return option
        self.refuse(name, _("Choose one of: %(options)s.") % {"options": ", ".join(options)})
        return None

    def volume(self, name: str) -> Fraction | None:
        """In the utility's unit."""
        value, own = self.parameters.get(name, ""), self.utility.unit
        try:
            if not isinstance(value, str):
                return at_most(Fraction(value) if isinstance(value, int) else value, LARGEST_VOLUME)
            volume, unit = _typed_volume(value.strip(), self.unit)
        except Unreadable as error:
            self.refuse(name, error)
            return None
        if volume is None or unit == own:
            return volume
        return convert(volume, unit, own, self.utility.gallons_per_ccf)

    def count(self, name: str, most: int) -> int | None:
        try:
            return _typed_count(self.parameters.get(name, ""), most)
        except Unreadable as error:
            self.refuse(name, error)
            return None

    def money(self, name: str) -> Fraction | None:
        value = self.parameters.get(name)
        try:
            if isinstance(value, Fraction):
                return at_most(value, LARGEST_VOLUME)
            return read_money(text) if (text := self.text(name)) else None
        except Unreadable as error:
            self.refuse(name, error)
            return None

    def date(self, name: str) -> date | None:
        try:
            return read_date(text) if (text := self.text(name)) else None
        except Unreadable as error:
            self.refuse(name, error)
            return None


# A city's accounts have the same figures over and over.
@lru_cache(maxsize=30_000)
def _typed_volume(text: str, unit: Unit) -> tuple[Fraction | None, Unit]:
    return read_volume(text, unit) if text else (None, unit)


@lru_cache(maxsize=1024)
def _typed_count(value: Value, most: int) -> int | None:
    return read_count(text, most) if (text := str(value).strip()) else None
