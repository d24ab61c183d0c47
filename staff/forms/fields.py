"""Fields that take numbers and dates as a clerk writes them: $8.75, 10,000, 90%, Nov 15."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.db.models import Model
from django.utils.html import format_html
from django.utils.safestring import SafeString

from rates.engine.exact import Fraction, decimal_text, fits_places
from rates.engine.fields import Kind
from rates.engine.units import MONTHS, Month, Unit, month_number
from rates.inputs.dates import month_name, read_date, typed_date
from rates.inputs.numbers import Unreadable, read_number, read_volume, tidy
from rates.rows import column_kinds
from rates.wording import figures
from staff.values import get_model_field_label

_MOST_DECIMAL_PLACES = 10
_MOST_RADIO_BUTTONS = 3
# A percentage this small is more likely a factor, such as 0.9 typed for 90%.
_LARGEST_DOUBTFUL_PERCENT = 3


# A day of the year is read as a date in this year, which has no February 29.
_COMMON_YEAR = 2001


class UnitInput(forms.TextInput):
    """A text box with its unit beside it."""

    def __init__(self, unit: str = "") -> None:
        super().__init__({"class": "figure", "autocomplete": "off"})
        self.unit = unit

    def render(self, *args: Any, **kwargs: Any) -> SafeString:
        box = super().render(*args, **kwargs)
        return format_html('<span class="with-unit">{} {}</span>', box, self.unit)


class TypedField(forms.Field):
    """A text field whose subclasses define `parse_text` and `format_value`."""

    empty: object = None

    def __init__(self, unit: str = "", **options: Any) -> None:
        super().__init__(widget=UnitInput(unit), **options)

    def parse_text(self, text: str) -> object:
        raise NotImplementedError

    def format_value(self, value: Any) -> str:
        raise NotImplementedError

    def to_python(self, value: Any) -> object:
        if not value or not value.strip():
            return self.empty
        try:
            return self.parse_text(tidy(value))
        except Unreadable as error:
            raise forms.ValidationError(str(error)) from None

    def prepare_value(self, value: Any) -> Any:
        if value is None or isinstance(value, str):
            return value
        return self.format_value(value)

    def has_changed(self, initial: Any, data: Any) -> bool:
        if initial is None:
            initial = self.empty
        try:
            return bool(self.to_python(data) != initial)
        except forms.ValidationError:
            return True


class NumberField(TypedField):
    def parse_text(self, text: str) -> Decimal:
        # A minus sign may come before or after the dollar sign.
        unsigned = re.sub(r"^(\$?) ?[-−] ?", r"\1", text)
        number = self.parse_unsigned_number(unsigned)
        if not fits_places(number, _MOST_DECIMAL_PLACES):
            raise Unreadable("Use fewer decimal places.")
        if unsigned != text:
            number = -number
        return Decimal(decimal_text(number, _MOST_DECIMAL_PLACES))

    def parse_unsigned_number(self, text: str) -> Fraction:
        return read_number(re.sub(r" ?days?$", "", text), "30")

    def format_value(self, value: Decimal) -> str:
        return decimal_text(Fraction(value), _MOST_DECIMAL_PLACES, commas=True)


class VolumeField(NumberField):
    def __init__(self, unit: Unit, **options: Any) -> None:
        super().__init__(figures.unit_name(unit), **options)
        self.unit = unit

    def parse_unsigned_number(self, text: str) -> Fraction:
        volume, unit = read_volume(text, self.unit)
        if unit != self.unit:
            measure = figures.measure_name(self.unit)
            raise Unreadable(f"Enter this in {measure}, as the utility bills.")
        return volume


class MoneyField(NumberField):
    def parse_unsigned_number(self, text: str) -> Fraction:
        return read_number(text.removeprefix("$").strip(), "8.75")

    def format_value(self, value: Decimal) -> str:
        return decimal_text(Fraction(value), _MOST_DECIMAL_PLACES, 2, commas=True)


def parse_typed_price(text: str, is_percent: bool) -> Fraction | None:
    """Return a typed price, or None if it is blank. Refuses $ in a percentage and % in dollars."""
    if is_percent and "$" in text:
        raise forms.ValidationError("This charge is a percentage, so leave out the $ sign.")
    if not is_percent and "%" in text:
        raise forms.ValidationError("This is an amount in dollars, so leave out the % sign.")
    amount: Any = MoneyField().to_python(text.strip().removesuffix("%"))
    if amount is None and text.strip():
        raise forms.ValidationError("Enter a number, like 8.25.")
    if amount is None:
        return None
    return Fraction(amount)


class PercentField(NumberField):
    """A field in which a clerk types a percentage, such as 90, which is stored as 0.9."""

    def __init__(self, **options: Any) -> None:
        super().__init__("%", **options)

    def parse_unsigned_number(self, text: str) -> Fraction:
        percent = read_number(text.removesuffix("%").strip(), "90")
        if 0 < percent <= _LARGEST_DOUBTFUL_PERCENT and not text.endswith("%"):
            meant = figures.number(percent * 100)
            raise Unreadable(
                f"This is a percentage. For {meant}% type {meant}, or type {text}% if you "
                "mean that."
            )
        return percent / 100

    def format_value(self, value: Decimal) -> str:
        percent = Fraction(value) * 100
        text = decimal_text(percent, _MOST_DECIMAL_PLACES)
        if percent <= _LARGEST_DOUBTFUL_PERCENT:
            return f"{text}%"
        return text


class IncreaseField(TypedField):
    """A field for a percent increase, such as 4, cleaned to 0.04. A decrease is negative."""

    def __init__(self, **options: Any) -> None:
        super().__init__("%", **options)

    def parse_text(self, text: str) -> Fraction:
        percent = read_number(text.lstrip("+-−").removesuffix("%").strip(), "4")
        if text.startswith(("-", "−")):
            percent = -percent
        if not -100 < percent <= 100:
            raise Unreadable("Enter a percentage of up to 100, like 4.")
        return percent / 100


class DateField(TypedField):
    def __init__(self, **options: Any) -> None:
        super().__init__("month/day/year", **options)

    def parse_text(self, text: str) -> date:
        return read_date(text)

    def format_value(self, value: date) -> str:
        return typed_date(value)


class DayOfYearField(TypedField):
    """A field for a month and day, such as Nov 15, which is stored as "11-15"."""

    empty = ""

    def parse_text(self, text: str) -> str:
        separator = next((sign for sign in "/-" if sign in text), " ")
        try:
            return read_date(f"{text}{separator}{_COMMON_YEAR}").strftime("%m-%d")
        except Unreadable:
            raise Unreadable("Enter a month and a day that every year has, like Nov 15.") from None

    def prepare_value(self, value: Any) -> Any:
        stored = re.fullmatch(r"(0[1-9]|1[0-2])-([0-9]{2})", value or "")
        if stored is None:
            return value
        month, day = stored.groups()
        return f"{month_name(int(month))[:3]} {int(day)}"


class CheckboxesField(forms.MultipleChoiceField):
    def __init__(self, choices: Iterable[tuple[str, str]], **options: Any) -> None:
        options.setdefault("required", False)
        widget = forms.CheckboxSelectMultiple({"class": "choices-in-a-row"})
        super().__init__(choices=list(choices), widget=widget, **options)


class MonthsField(CheckboxesField):
    def __init__(self, **options: Any) -> None:
        super().__init__([(month, month.capitalize()) for month in MONTHS], **options)

    def clean(self, value: Any) -> list[Month]:
        return sort_months_as_season(super().clean(value))


def sort_months_as_season(months: list[Month]) -> list[Month]:
    """Sort months to start after the longest gap, so a winter is Dec, Jan, Feb."""
    ordered = sorted(set(months), key=month_number)
    start = 0
    longest_break = -1
    for position, month in enumerate(ordered):
        months_since_previous = (month_number(month) - month_number(ordered[position - 1])) % 12
        if months_since_previous > longest_break:
            start = position
            longest_break = months_since_previous
    return ordered[start:] + ordered[:start]


class ProseField(forms.CharField):
    """A text area, in which Enter starts a new line and so cannot submit the form by accident."""

    def __init__(self, rows: int = 2, **options: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": rows}), **options)

    def to_python(self, value: Any) -> str:
        return str(super().to_python(value)).replace("\r\n", "\n")


class DraftNameField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=200, **options)

    def clean(self, value: Any) -> str:
        name = " ".join(str(super().clean(value)).split())
        if not name.isprintable():
            raise forms.ValidationError("Has a control character in it. Type the name again.")
        return name


class LinesField(forms.CharField):
    """A text area with one entry on each line, which is stored as a list."""

    widget = forms.Textarea({"rows": 3})

    def clean(self, value: Any) -> list[str]:
        return str(super().clean(value)).replace(",", " ").split()

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            return "\n".join(value)
        return value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (data or "").split() != (initial or [])


def get_form_field_class_for_kind(kind: Kind, unit: Unit) -> Callable[..., forms.Field]:
    """Return the field in which a clerk types a value of this kind."""
    fields: dict[Kind, Callable[..., forms.Field]] = {
        "volume": partial(VolumeField, unit),
        "price": MoneyField,
        "money": partial(MoneyField, "dollars"),
        "share": PercentField,
        "times": partial(NumberField, "× the average"),
        "days": partial(NumberField, "days"),
        "gallons": partial(NumberField, "gallons"),
        "number": MoneyField,
        "date": DateField,
        "day_of_year": DayOfYearField,
        "months": MonthsField,
    }
    return fields[kind]


def make_form_field_for_model_field(model: type[Model], name: str, unit: Unit) -> forms.Field:
    """Return the field for a model's column, with the label and help that the column declares."""
    column: Any = model._meta.get_field(name)
    options = {
        "label": get_model_field_label(model, name),
        "help_text": column.help_text,
        "required": not column.blank and not column.has_default(),
    }
    options["error_messages"] = {"required": "This cannot be blank. Fill it in."}
    kind = column_kinds(model).get(name)
    if kind:
        return get_form_field_class_for_kind(kind, unit)(**options)
    if column.choices:
        widget: type[forms.Widget] = forms.Select
        if len(column.choices) <= _MOST_RADIO_BUTTONS:
            widget = forms.RadioSelect
        return forms.ChoiceField(choices=column.choices, widget=widget, **options)
    if column.get_internal_type() == "TextField":
        return ProseField(**options)
    field: forms.Field = column.formfield(**options)
    return field


def show_field_only_for_values(field: Any, controller: str, *values: str) -> None:
    """Have the page hide a field unless another field has one of these values."""
    field.shown_when = (controller, values)
