"""Fields that take figures as a clerk writes them: $8.75, 10,000, 90%, Nov 15."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.safestring import SafeString

from rates.engine.exact import Fraction, decimal_text, fits_places
from rates.engine.fields import Kind
from rates.engine.units import MONTHS, Month, Unit, month_number
from rates.inputs.dates import month_name, read_date, typed_date
from rates.inputs.numbers import Unreadable, read_number, read_volume, tidy
from rates.wording import figures

_MOST_PLACES = 10


class UnitInput(forms.TextInput):
    """A text box with its unit beside it."""

    def __init__(self, unit: str = "") -> None:
        super().__init__({"class": "figure", "autocomplete": "off"})
        self.unit = unit

    def render(self, *args: Any, **kwargs: Any) -> SafeString:
        box = super().render(*args, **kwargs)
        return format_html('<span class="with-unit">{} {}</span>', box, self.unit)


class TypedField(forms.Field):
    """Subclasses say how text is read, and how a stored value is written."""

    empty: object = None

    def __init__(self, unit: str = "", **options: Any) -> None:
        super().__init__(widget=UnitInput(unit), **options)

    def read(self, text: str) -> object:
        raise NotImplementedError

    def write(self, value: Any) -> str:
        raise NotImplementedError

    def to_python(self, value: Any) -> object:
        try:
            return self.read(tidy(value)) if value and value.strip() else self.empty
        except Unreadable as error:
            raise forms.ValidationError(str(error)) from None

    def prepare_value(self, value: Any) -> Any:
        return value if value is None or isinstance(value, str) else self.write(value)

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            return self.to_python(data) != (self.empty if initial is None else initial)
        except forms.ValidationError:
            return True


class NumberField(TypedField):
    def read(self, text: str) -> Decimal:
        is_negative = bool(re.match(r"\$? ?[-−]", text))
        size = self.size(re.sub(r"^(\$?) ?[-−] ?", r"\1", text))
        if not fits_places(size, _MOST_PLACES):
            raise Unreadable("Use fewer decimal places.")
        return Decimal(decimal_text(-size if is_negative else size, _MOST_PLACES))

    def size(self, text: str) -> Fraction:
        return read_number(re.sub(r" ?days?$", "", text), "30")

    def write(self, value: Decimal) -> str:
        return decimal_text(Fraction(value), _MOST_PLACES, commas=True)


class VolumeField(NumberField):
    def __init__(self, unit: Unit, **options: Any) -> None:
        super().__init__(figures.unit_name(unit), **options)
        self.unit = unit

    def size(self, text: str) -> Fraction:
        volume, unit = read_volume(text, self.unit)
        if unit != self.unit:
            raise Unreadable(
                f"Enter this in {figures.measure_name(self.unit)}, as the utility bills."
            )
        return volume


class MoneyField(NumberField):
    def size(self, text: str) -> Fraction:
        return read_number(text.removeprefix("$").removesuffix("%").strip(), "8.75")

    def write(self, value: Decimal) -> str:
        return decimal_text(Fraction(value), _MOST_PLACES, 2, commas=True)


class PercentField(NumberField):
    """Typed as a percentage, and stored as a factor."""

    def __init__(self, **options: Any) -> None:
        super().__init__("%", **options)

    def size(self, text: str) -> Fraction:
        share = read_number(text.removesuffix("%").strip(), "90")
        if 0 < share <= 3 and not text.endswith("%"):
            meant = figures.number(share * 100)
            raise Unreadable(
                f"This is a percentage. For {meant}% type {meant}, or type {text}% if you "
                "mean that."
            )
        return share / 100

    def write(self, value: Decimal) -> str:
        share = Fraction(value) * 100
        return decimal_text(share, _MOST_PLACES) + ("%" if share <= 3 else "")


class RiseField(TypedField):
    def __init__(self, **options: Any) -> None:
        super().__init__("%", **options)

    def read(self, text: str) -> Fraction:
        percent = read_number(text.removeprefix("+").removesuffix("%").strip(), "4")
        if percent > 100:
            raise Unreadable("Enter a percentage from 0 to 100, like 4.")
        return percent / 100


class DateField(TypedField):
    def __init__(self, **options: Any) -> None:
        super().__init__("month/day/year", **options)

    def read(self, text: str) -> date:
        return read_date(text)

    def write(self, value: date) -> str:
        return typed_date(value)


class DayOfYearField(TypedField):
    """Stored as 11-15."""

    empty = ""

    def read(self, text: str) -> str:
        joint = next((sign for sign in "/-" if sign in text), " ")
        try:
            return read_date(f"{text}{joint}2001").strftime("%m-%d")
        except Unreadable:
            raise Unreadable("Enter a month and a day that every year has, like Nov 15.") from None

    def prepare_value(self, value: Any) -> Any:
        stored = re.fullmatch(r"(0[1-9]|1[0-2])-([0-9]{2})", value or "")
        return f"{month_name(int(stored[1]))[:3]} {int(stored[2])}" if stored else value


class MonthsField(forms.MultipleChoiceField):
    def __init__(self, **options: Any) -> None:
        choices = [(month, month.capitalize()) for month in MONTHS]
        widget = forms.CheckboxSelectMultiple({"class": "ticks"})
        super().__init__(choices=choices, widget=widget, **options)


def in_running_order(months: list[Month]) -> list[Month]:
    """Ticked months, starting after the longest break: Dec, Jan, Feb rather than Jan, Feb, Dec."""
    ordered = sorted(set(months), key=month_number)
    breaks = [(month_number(m) - month_number(ordered[i - 1])) % 12 for i, m in enumerate(ordered)]
    start = breaks.index(max(breaks)) if breaks else 0
    return ordered[start:] + ordered[:start]


class LinesField(forms.CharField):
    """Stored as a list."""

    widget = forms.Textarea({"rows": 3})

    def clean(self, value: Any) -> list[str]:
        return str(super().clean(value)).replace(",", " ").split()

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (data or "").split() != (initial or [])


def field_of_kind(kind: Kind, unit: Unit) -> Callable[..., forms.Field]:
    """How a clerk types a key of this kind."""
    fields: dict[Kind, Callable[..., forms.Field]] = {
        "volume": partial(VolumeField, unit),
        "price": MoneyField,
        "money": partial(MoneyField, "dollars"),
        "share": PercentField,
        "times": partial(NumberField, "× average"),
        "days": partial(NumberField, "days"),
        "gallons": partial(NumberField, "gallons"),
        "number": MoneyField,
        "date": DateField,
        "day_of_year": DayOfYearField,
        "months": MonthsField,
    }
    return fields[kind]
