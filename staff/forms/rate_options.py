"""The form that picks rate options to compare on a year of bills, and a revenue to raise."""

from collections.abc import Sequence
from typing import Any

from django import forms

from rates.engine.exact import Fraction, decimal_text
from rates.inputs.numbers import Unreadable, at_most, read_number
from rates.wording.figures import listed
from staff.billing.cents import convert_to_cents
from staff.billing.revenue.job import OptionsRequest
from staff.billing.revenue.options import MOST_OPTIONS, RateOption
from staff.forms.fields import TypedField

_EXAMPLE = "1,400,000"
_LARGEST_REVENUE = 100_000_000_000


class RevenueField(TypedField):
    """A field for a year's revenue, typed in dollars and cleaned to cents."""

    def __init__(self, **options: Any) -> None:
        super().__init__("dollars", **options)

    def parse_text(self, text: str) -> int:
        digits = text.removeprefix("$").strip()
        amount = at_most(read_number(digits, _EXAMPLE), _LARGEST_REVENUE)
        # "1.400" is more likely to be thousands than to be a dollar and forty cents.
        _dollars, _point, decimals = digits.partition(".")
        if len(decimals) > 2 or amount == 0:
            raise Unreadable(f"Enter the whole year’s revenue in dollars, like {_EXAMPLE}.")
        return convert_to_cents(amount)

    def format_value(self, value: int) -> str:
        decimal_places = 0
        if value % 100:
            decimal_places = 2
        return decimal_text(Fraction(value, 100), decimal_places, decimal_places, commas=True)


class RateOptionsForm(forms.Form):
    option = forms.MultipleChoiceField(
        label="Compare today’s rates with",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=f"Check up to {MOST_OPTIONS}.",
        error_messages={
            "invalid_choice": "One of those was published or discarded. Choose from these."
        },
    )
    target = RevenueField(
        label="Sewer revenue to raise in a year",
        required=False,
        help_text="Optional. Enter the whole amount, and not the increase. "
        "You get the smallest even increase in sewer prices that reaches it.",
    )
    raises_limits = forms.BooleanField(required=False)

    def __init__(
        self, *args: Any, options: Sequence[RateOption], limits: Sequence[str], **kwargs: Any
    ) -> None:
        """Offer these options. `limits` names the rates' limits, such as "maximum bills"."""
        super().__init__(*args, **kwargs)
        self.options = {option.key: option for option in options if option.steps}
        field: Any = self.fields["option"]
        field.choices = [
            (key, f"{each.name} ({each.summary})") for key, each in self.options.items()
        ]
        self.fields["raises_limits"].label = f"To reach it, raise the {listed(limits)} too"
        if not limits:
            del self.fields["raises_limits"]

    def clean_option(self) -> list[str]:
        keys = list(dict.fromkeys(self.cleaned_data["option"]))
        if len(keys) > MOST_OPTIONS:
            raise forms.ValidationError(
                f"You checked {len(keys)}. Check no more than {MOST_OPTIONS}."
            )
        for key in keys:
            option = self.options[key]
            if option.problem:
                raise forms.ValidationError(f"“{option.name}” cannot be priced. {option.problem}")
        return keys

    def make_comparison_request(self) -> OptionsRequest:
        typed = self.cleaned_data
        return OptionsRequest(typed["option"], typed["target"], typed.get("raises_limits", False))
