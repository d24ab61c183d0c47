"""Reading a set of parameters, and collecting an error message for each bad field."""

from datetime import date
from typing import TypeVar

from rates.engine.exact import Fraction
from rates.engine.units import LARGEST_VOLUME, UNITS, Unit, convert
from rates.inputs.dates import read_date
from rates.inputs.estimates import Estimate
from rates.inputs.names import Given
from rates.inputs.numbers import Unreadable, at_most, read_count, read_money, read_volume
from rates.ratefile.schema import Utility
from rates.translation import gettext as _

Allowed = TypeVar("Allowed", bound=str)
Errors = dict[str, list[str]]


class InvalidInput(Exception):
    """Some parameters are not valid. `errors` holds the messages, by parameter name."""

    def __init__(self, errors: Errors) -> None:
        super().__init__(", ".join(errors))
        self.errors = errors

    def in_one_line(self) -> str:
        """Return all the messages in one line, each after its parameter's name."""
        parts = []
        for name, messages in self.errors.items():
            parts += [f"{name}:", *messages]
        return " ".join(parts)


class Reader:
    """Reads parameters one at a time, and collects their errors.

    A method that reads a value returns None if the field is blank or has an error.
    """

    def __init__(
        self, utility: Utility, parameters: Given, estimated: tuple[Estimate, ...] = ()
    ) -> None:
        # Volumes that the site supplies are read like typed ones, but stay listed as estimates.
        self.estimated = estimated
        if estimated:
            supplied = {estimate.parameter: estimate.volume for estimate in estimated}
            parameters = {**parameters, **supplied}
        self.utility = utility
        self.parameters = parameters
        self.errors: Errors = {}
        self.unit: Unit = utility.unit
        if "unit" in parameters:
            self.unit = self.choice("unit", UNITS) or utility.unit

    def text(self, name: str) -> str:
        return str(self.parameters.get(name, "")).strip()

    def refuse(self, name: str, message: object) -> None:
        """Record an error for a field, unless the field has one already."""
        self.errors.setdefault(name, [str(message)])

    def finish(self) -> None:
        """Raise InvalidInput if any error has been recorded."""
        if self.errors:
            raise InvalidInput(self.errors)

    def choice(self, name: str, options: tuple[Allowed, ...]) -> Allowed | None:
        """Return the option that the field names, in any case of letters."""
        if name not in self.parameters:
            return None
        text = self.text(name).lower()
        if not text:
            return None

        for option in options:
            if option == text:
                return option
        self.refuse(name, _("Choose one of: %(options)s.") % {"options": ", ".join(options)})
        return None

    def volume(self, name: str) -> Fraction | None:
        """Return the field's volume, converted to the utility's unit."""
        value = self.parameters.get(name, "")
        try:
            if not isinstance(value, str):
                return at_most(Fraction(value), LARGEST_VOLUME)
            if not value.strip():
                return None
            volume, unit = read_volume(value.strip(), self.unit)
        except Unreadable as error:
            self.refuse(name, error)
            return None
        return convert(volume, unit, self.utility.unit, self.utility.gallons_per_ccf)

    def count(self, name: str, most: int) -> int | None:
        text = self.text(name)
        if not text:
            return None
        try:
            return read_count(text, most)
        except Unreadable as error:
            self.refuse(name, error)
            return None

    def money(self, name: str) -> Fraction | None:
        if not self.text(name):
            return None
        value = self.parameters[name]
        try:
            if isinstance(value, Fraction):
                return at_most(value, LARGEST_VOLUME)
            return read_money(self.text(name))
        except Unreadable as error:
            self.refuse(name, error)
            return None

    def date(self, name: str) -> date | None:
        text = self.text(name)
        if not text:
            return None
        try:
            return read_date(text)
        except Unreadable as error:
            self.refuse(name, error)
            return None
