"""The form for one case: only what its question and its rules need, holding whatever was typed."""

from datetime import date

from calculator.forms.about import About, Asks
from calculator.forms.controls import Controls, Field, Radios
from calculator.forms.this_bill import account_fields, use_fields, whole_bill_fields
from calculator.forms.winter import WinterForm
from rates.calendar import averaged_winter_on
from rates.inputs.names import PRESENTATION, Parameters
from rates.inputs.reader import Errors
from rates.inputs.selection import Selection
from rates.ratefile.schema import Utility
from rates.translation import gettext as _


class Form:
    """A page adds the parts that it needs, in the order in which they stand."""

    def __init__(
        self,
        utility: Utility,
        selection: Selection,
        parameters: Parameters,
        errors: Errors,
        today: date,
        asks: Asks,
        is_projection: bool = False,
    ) -> None:
        self.today = today
        # In a projection, a winter bill that cannot exist yet is not asked for.
        self.is_projection = is_projection
        # False for someone who has only just arrived, and so has made no mistake by a blank.
        self.refuses_blanks = True
        self.selection = selection
        self.controls = Controls(parameters, errors, selection.unit)
        self.about = About(self.controls, utility, selection, today, asks)
        self.its_winter = averaged_winter_on(utility, selection.customer, selection.date)
        # The question's own fields, which come before the bills, and those that come after.
        self.first: list[Field] = []
        self.winter: WinterForm | None = None
        self.checkboxes: Radios | None = None
        self.radios: list[Radios] = []
        self.last: list[Field] = []
        self.takes_usual_use = False
        # Rare fields, behind a disclosure.
        self.more: list[Field] = []

    def ask_for_winter(self) -> None:
        until = self.today if self.is_projection else None
        if self.its_winter and self.selection.needs.winter != "no":
            self.winter = WinterForm(self.controls, self.selection, self.its_winter, until)
            self.takes_usual_use = self.is_projection and self.selection.entry != "average"

    def ask_for_use(self) -> None:
        is_alone = not (self.first or self.winter)
        self.last += use_fields(self.controls, self.selection, is_alone=is_alone)

    def ask_about_account(self) -> None:
        self.last += account_fields(self.controls, self.selection)

    def ask_about_this_bill(self) -> None:
        """Ask for all that one bill needs beyond the winter, its other charges included."""
        self.ask_for_use()
        self.ask_about_account()
        self.last += whole_bill_fields(self.controls, self.selection)

    def make_usual_field(self) -> Field:
        hint = _("On an ordinary winter bill. It replaces our estimate.")
        return self.controls.volume("usual", _("Your usual use (optional)"), hint)

    def fields(self) -> list[Field]:
        """Those for the bill's figures."""
        rows = [*self.winter.rows, self.winter.earlier] if self.winter else []
        return [*(field for row in rows for field in row), *self.last]

    @property
    def asks_for_water(self) -> bool:
        return self.winter is not None or any(field.kind == "volume" for field in self.last)

    @property
    def more_is_open(self) -> bool:
        return any(field.value or field.error for field in self.more)

    @property
    def kept(self) -> list[tuple[str, str]]:
        """What was typed for another case or page, to be there still if the resident goes back."""
        shown = {*self.controls.labels, *self.controls.errors, *PRESENTATION, "customer"}
        typed = self.controls.parameters.items()
        return [(name, value) for name, value in typed if value and name not in shown]

    @property
    def problems(self) -> list[tuple[str, str]]:
        """Each field's name and its message, in the order of the page."""
        controls, found = self.controls, []
        messages = [each[0] for each in controls.errors.values()]
        for name in dict.fromkeys([*controls.labels, *controls.errors]):
            is_typed = controls.is_typed(name)
            if name not in controls.errors or not (is_typed or name in controls.labels):
                continue
            message = controls.errors[name][0]
            # A message about a blank field names it, unless it is the same for several.
            if is_typed or messages.count(message) > 1:
                label = controls.labels.get(name, name)
                separator = " " if label.endswith("?") else ": "
                message = f"{label}{separator}{message}"
            found.append((name, message))
        return found
