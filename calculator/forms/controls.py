"""A form's fields and radio buttons, each holding what was typed and its error."""

from collections.abc import Sequence
from typing import NamedTuple

from rates.inputs.names import Parameters
from rates.inputs.reader import Errors
from rates.wording.figures import capitalized


class Field(NamedTuple):
    name: str
    label: str
    value: str
    error: str
    hint: str
    # "decimal" and "numeric" are also the keypads that phones offer.
    kind: str
    # Shown in place of the label, where the field beside it gives the rest.
    short_label: str = ""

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

    def __init__(self, parameters: Parameters, errors: Errors) -> None:
        self.parameters = parameters
        self.errors = errors
        self.labels: dict[str, str] = {}

    def field(self, name: str, label: str, kind: str, hint: str = "") -> Field:
        self.labels[name] = label = capitalized(label)
        error = self.errors[name][0] if name in self.errors else ""
        return Field(name, label, self.parameters.get(name, ""), error, hint, kind)

    def radios(
        self,
        name: str,
        legend: str,
        options: Sequence[tuple[str, str]],
        chosen: str,
        hint: str = "",
    ) -> Radios:
        radios = [Radio(value, label, value == chosen) for value, label in options]
        return Radios(self.field(name, legend, "", hint), radios)

    @property
    def error_summary(self) -> list[tuple[str, str, str]]:
        """Each name, label and message, in the order of the page."""
        names = [name for name in self.labels if name in self.errors]
        names += [name for name in self.errors if name not in self.labels]
        return [(name, self.labels.get(name, name), self.errors[name][0]) for name in names]
