"""The `Form` for one case. It has only the fields that the case needs, and holds what was typed."""

from datetime import date

from calculator.forms.about import AssumptionsForm, Changeable
from calculator.forms.controls import ControlMaker, Field, Radios
from calculator.forms.this_bill import make_account_fields, make_use_fields, make_whole_bill_fields
from calculator.forms.winter import WinterForm
from rates.calendar import averaged_winter_on
from rates.inputs.names import PRESENTATION, Parameters
from rates.inputs.reader import Errors
from rates.inputs.selection import Selection
from rates.ratefile.schema import Utility
from rates.translation import gettext as _


class Form:
    """A question's form. A page calls the `ask_` methods in the order that the fields appear."""

    def __init__(
        self,
        utility: Utility,
        selection: Selection,
        parameters: Parameters,
        errors: Errors,
        today: date,
        changeable: Changeable,
        is_projection: bool = False,
    ) -> None:
        self.today = today
        # In a projection, a winter bill that cannot exist yet is not asked for.
        self.is_projection = is_projection
        # A blank field is not an error for someone who has only just arrived.
        self.refuses_blanks = True
        self.selection = selection
        self.controls = ControlMaker(parameters, errors, selection.unit)
        self.about = AssumptionsForm(self.controls, utility, selection, today, changeable)
        self.averaged_winter = averaged_winter_on(utility, selection.customer, selection.date)
        # The page shows these parts in this order.
        self.first: list[Field] = []
        self.winter: WinterForm | None = None
        self.checkboxes: Radios | None = None
        self.radios: list[Radios] = []
        self.last: list[Field] = []
        self.takes_usual_use = False
        # These fields are rarely needed, so the page puts them in a collapsed section.
        self.more: list[Field] = []

    def add_winter_fields(self) -> None:
        until = None
        if self.is_projection:
            until = self.today
        if self.averaged_winter and self.selection.needs.winter != "no":
            self.winter = WinterForm(self.controls, self.selection, self.averaged_winter, until)
            self.takes_usual_use = self.is_projection and self.selection.entry != "average"

    def add_water_use_fields(self) -> None:
        is_alone = not (self.first or self.winter)
        self.last += make_use_fields(self.controls, self.selection, is_alone=is_alone)

    def add_account_fields(self) -> None:
        self.last += make_account_fields(self.controls, self.selection)

    def add_current_bill_fields(self) -> None:
        """Add every field that a bill needs other than the winter's, even for non-sewer charges."""
        self.add_water_use_fields()
        self.add_account_fields()
        self.last += make_whole_bill_fields(self.controls, self.selection)

    def make_usual_use_field(self) -> Field:
        hint = _("On an ordinary winter bill. It replaces our estimate.")
        return self.controls.make_volume_field("usual", _("Your usual use (optional)"), hint)

    def list_bill_fields(self) -> list[Field]:
        """Return the winter's fields and the fields that follow them."""
        fields = []
        if self.winter:
            for row in self.winter.rows:
                fields += row
            fields += self.winter.earlier
        return fields + self.last

    @property
    def has_volume_fields(self) -> bool:
        return self.winter is not None or any(field.kind == "volume" for field in self.last)

    @property
    def is_more_section_open(self) -> bool:
        return any(field.value or field.error for field in self.more)

    @property
    def hidden_fields(self) -> list[tuple[str, str]]:
        """The typed values that have no field on this page, kept in case the resident goes back."""
        shown = {*self.controls.labels, *self.controls.errors, *PRESENTATION, "customer"}
        typed = self.controls.parameters.items()
        return [(name, value) for name, value in typed if value and name not in shown]

    @property
    def problems(self) -> list[tuple[str, str]]:
        """The name and message of each field that has an error, in the order of the page."""
        controls = self.controls
        all_messages = [messages[0] for messages in controls.errors.values()]
        problems = []
        for name in dict.fromkeys([*controls.labels, *controls.errors]):
            is_typed = controls.is_any_field_filled(name)
            if name not in controls.errors or not (is_typed or name in controls.labels):
                continue
            message = controls.errors[name][0]
            # A blank field's message names the field already, unless several fields share it.
            if is_typed or all_messages.count(message) > 1:
                message = _prefix_error_with_field_label(controls.labels.get(name, name), message)
            problems.append((name, message))
        return problems


def _prefix_error_with_field_label(label: str, message: str) -> str:
    if label.endswith("?"):
        return f"{label} {message}"
    return f"{label}: {message}"
