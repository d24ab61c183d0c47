"""A form's fields and radio buttons, each holding what was typed and its error."""

from collections.abc import Sequence
from typing import NamedTuple

from calculator.cases.unit_change import names_its_unit
from rates.engine.units import Unit
from rates.inputs.names import Parameters
from rates.inputs.parameters import Kind, get_kind
from rates.inputs.reader import Errors
from rates.translation import gettext as _
from rates.translation import gettext_noop
from rates.wording.figures import capitalized, measure_name

_SUFFIXES: dict[Unit, str] = {
    "gal": gettext_noop("gallons"),
    "hgal": gettext_noop("× 100 gal"),
    "kgal": gettext_noop("× 1,000 gal"),
    "cf": gettext_noop("cu. ft."),
    "ccf": gettext_noop("CCF"),
}


class Field(NamedTuple):
    name: str
    label: str
    value: str
    error: str
    hint: str
    kind: Kind
    # Stands inside the box, after what is typed.
    suffix: str = ""
    # Shown in place of the label, where the row gives the rest.
    short_label: str = ""

    @property
    def keypad(self) -> str | None:
        return {"volume": "decimal", "money": "decimal", "count": "numeric"}.get(self.kind)

    @property
    def described_by(self) -> str:
        parts = {"error": self.error, "hint": self.hint}
        return " ".join(f"{self.name}-{part}" for part, text in parts.items() if text)


class Radio(NamedTuple):
    value: str
    label: str
    checked: bool


class Radios(NamedTuple):
    field: Field
    options: list[Radio]

    @property
    def is_long(self) -> bool:
        """So many are shown as a list to pick from."""
        return len(self.options) > 6


class Controls:
    """Makes them, and remembers the label of each that it has made."""

    def __init__(self, parameters: Parameters, errors: Errors, unit: Unit) -> None:
        self.parameters = parameters
        self.errors = errors
        self.unit = unit
        self.labels: dict[str, str] = {}

    def field(self, name: str, label: str, hint: str = "") -> Field:
        self.labels[name] = label = capitalized(label)
        error = self.errors[name][0] if name in self.errors else ""
        return Field(name, label, self.parameters.get(name, ""), error, hint, get_kind(name))

    def volume(self, name: str, label: str, hint: str = "") -> Field:
        """The box shows the unit, and the label names it for those who hear it."""
        parts = {"label": label, "unit": measure_name(self.unit)}
        field = self.field(name, _("%(label)s, in %(unit)s") % parts, hint)
        suffix = _(_SUFFIXES[self.unit])
        if not field.error and names_its_unit(field.value):
            suffix = ""
        return field._replace(suffix=suffix, short_label=capitalized(label))

    def radios(
        self,
        name: str,
        legend: str,
        options: Sequence[tuple[str, str]],
        *chosen: str,
        hint: str = "",
    ) -> Radios:
        radios = [Radio(value, label, value in chosen) for value, label in options]
        return Radios(self.field(name, legend, hint), radios)

    def is_typed(self, *names: str) -> bool:
        return any(self.parameters.get(name) for name in names)
