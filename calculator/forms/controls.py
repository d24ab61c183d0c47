"""A form's fields and radio buttons, each holding what was typed and its error."""

from collections.abc import Sequence
from typing import NamedTuple

from calculator.cases.unit_change import ends_with_unit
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
_MOST_RADIO_BUTTONS = 6


class Field(NamedTuple):
    name: str
    label: str
    value: str
    error: str
    hint: str
    kind: Kind
    # The suffix stands inside the box, after the typed text.
    suffix: str = ""
    # The short label is shown in place of the label, which then serves only screen readers.
    short_label: str = ""

    @property
    def input_mode(self) -> str | None:
        return {"volume": "decimal", "money": "decimal", "count": "numeric"}.get(self.kind)

    @property
    def aria_described_by(self) -> str:
        """The value of the field's `aria-describedby` attribute."""
        ids = []
        if self.error:
            ids.append(f"{self.name}-error")
        if self.hint:
            ids.append(f"{self.name}-hint")
        return " ".join(ids)


class Radio(NamedTuple):
    value: str
    label: str
    checked: bool


class Radios(NamedTuple):
    field: Field
    options: list[Radio]

    @property
    def needs_drop_down(self) -> bool:
        """True if there are so many options that the page shows a drop-down list instead."""
        return len(self.options) > _MOST_RADIO_BUTTONS


class ControlMaker:
    """Makes a form's fields and radio groups, and records the label of each."""

    def __init__(self, parameters: Parameters, errors: Errors, unit: Unit) -> None:
        self.parameters = parameters
        self.errors = errors
        self.unit = unit
        self.labels: dict[str, str] = {}

    def make_field(self, name: str, label: str, hint: str = "") -> Field:
        label = capitalized(label)
        self.labels[name] = label
        error = ""
        if name in self.errors:
            error = self.errors[name][0]
        return Field(name, label, self.parameters.get(name, ""), error, hint, get_kind(name))

    def make_volume_field(self, name: str, label: str, hint: str = "") -> Field:
        """Return a volume field, with its unit in the box and in the label for screen readers."""
        parts = {"label": label, "unit": measure_name(self.unit)}
        field = self.make_field(name, _("%(label)s, in %(unit)s") % parts, hint)
        suffix = _(_SUFFIXES[self.unit])
        if not field.error and ends_with_unit(field.value):
            suffix = ""
        return field._replace(suffix=suffix, short_label=capitalized(label))

    def make_radios(
        self,
        name: str,
        legend: str,
        options: Sequence[tuple[str, str]],
        *chosen: str,
        hint: str = "",
    ) -> Radios:
        radios = [Radio(value, label, value in chosen) for value, label in options]
        return Radios(self.make_field(name, legend, hint), radios)

    def is_any_field_filled(self, *names: str) -> bool:
        return any(self.parameters.get(name) for name in names)
