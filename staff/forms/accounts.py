"""The forms for uploading a file of accounts and for identifying its columns and class codes."""

from typing import Any

from django import forms
from django.utils.text import Truncator

from rates import models
from rates.models.utility import UNIT_CHOICES
from readers.accounts.mapping import LEFT_OUT, ROLES
from staff.forms.fields import DateField
from staff.models import HOURS_KEPT

LARGEST_ACCOUNT_LIST = 50 * 1024 * 1024
_NONE = "(none)"
_HOURS_IN_A_WEEK = 168


class AccountsForm(forms.Form):
    file = forms.FileField(
        label="Account list",
        help_text="CSV, Excel or OpenDocument, up to 50 MB. The file is deleted once it has been "
        "read. Each account's bills are kept.",
    )
    date = DateField(
        label="Date of the bills",
        required=False,
        help_text="Picks the rates and the winter, and the month to audit. Blank means the "
        "file's last month, or today for a list with a row for each account.",
    )
    compare = forms.ModelChoiceField(
        models.Schedule.objects.none(),
        label="Compare with",
        required=False,
        empty_label="Nothing",
        help_text="Optional. Each account’s bill for the month is calculated again under these "
        "rates. A draft or a proposal is also priced for the year, under Rate options, where you "
        "can compare others later.",
    )
    hours_kept = forms.TypedChoiceField(
        label="Keep the bills and results for",
        choices=HOURS_KEPT,
        coerce=int,
        required=False,
        initial=_HOURS_IN_A_WEEK,
        help_text="While they are kept, this utility's staff can look an account up, and you can "
        "audit another month with no new upload.",
    )
    remap = forms.BooleanField(
        label="Show me the columns and classes first",
        required=False,
        help_text="Check this to change which columns are kept, such as names and addresses.",
    )

    def __init__(self, *args: Any, utility: models.Utility, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        compare: Any = self.fields["compare"]
        compare.queryset = utility.schedules.exclude(status="withdrawn").filter(removes=False)
        compare.label_from_instance = _label_schedule_for_dropdown

    def clean_compare(self) -> models.Schedule | None:
        row: models.Schedule | None = self.cleaned_data["compare"]
        if row and any(step.blank_prices for step in row.steps()):
            raise forms.ValidationError("That draft has blank prices. Type them first.")
        return row

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > LARGEST_ACCOUNT_LIST:
            raise forms.ValidationError(
                "That is over the limit of 50 MB. Split the file, or ask the site's operator to "
                "run it with the estimate_accounts command, which has no limit."
            )
        return self.cleaned_data["file"]


def _label_schedule_for_dropdown(row: models.Schedule) -> str:
    name = Truncator(str(row.draft or row.citation)).chars(50)
    return f"{row.get_status_display()}, {row.start_in_words}: {name}"


class ColumnMappingForm(forms.Form):
    def __init__(self, *args: Any, question: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.question = question
        headings = [(each, each) for each in dict.fromkeys(question["headings"]) if each]
        self.roles = ROLES | dict(question["choices"])
        # Unless the utility dates its winter by meter readings, one column of dates is enough.
        if not question.get("goes_by_readings"):
            del self.roles["bill_date"]
        for role, label in self.roles.items():
            guess = question["columns"].get(role)
            if guess == "":
                guess = _NONE
            self.fields[role] = forms.ChoiceField(
                label=label,
                required=False,
                choices=[("", "Detect it"), (_NONE, "There is none"), *headings],
                initial=guess,
            )
        self.fields["more_billed"] = _make_column_checkboxes(
            headings,
            label="More columns of sewer amounts",
            initial=question.get("more_billed"),
            help_text="If the sewer charge is split, as into a base and a volume charge, check the "
            "other parts. They are added to the sewer amount billed.",
        )
        self.fields["keep"] = _make_column_checkboxes(
            headings,
            label="Columns to keep",
            initial=question.get("keep"),
            help_text="Check the name and address to find callers by them, and to have them in "
            "the downloads for a mail merge. They are stored until this upload is deleted.",
        )
        units = [("", "The utility's own"), *UNIT_CHOICES.items()]
        self.fields["unit"] = forms.ChoiceField(
            label="Unit, where the file names none",
            required=False,
            choices=units,
            initial=question["unit"],
        )
        classes = [("", "Choose"), *question["classes"], (LEFT_OUT, "Leave these rows out")]
        # The codes come from the suggested class column, so they are optional if the clerk picks
        # another.
        keeps_column = self.data.get("class", "") in ("", question["columns"].get("class"))
        for number, (code, slug) in enumerate(question["codes"]):
            self.fields[f"code_{number}"] = forms.ChoiceField(
                label=f"Class code {code}", choices=classes, initial=slug, required=keeps_column
            )
        self.order_fields([name for name in self.fields if name not in ("more_billed", "keep")])

    @property
    def columns(self) -> dict[str, str]:
        """The heading chosen for each role. A blank heading means that the file has none."""
        columns = {}
        for role in self.roles:
            heading = self.cleaned_data[role]
            if heading == _NONE:
                columns[role] = ""
            elif heading:
                columns[role] = heading
        return columns

    @property
    def classes(self) -> dict[str, str]:
        """The customer class chosen for each of the file's class codes."""
        classes = {}
        for number, (code, _guess) in enumerate(self.question["codes"]):
            if self.cleaned_data[f"code_{number}"]:
                classes[code] = self.cleaned_data[f"code_{number}"]
        return classes


def _make_column_checkboxes(
    headings: list[tuple[str, str]], label: str, initial: list[str] | None, help_text: str
) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        required=False,
        choices=headings,
        initial=initial,
        widget=forms.CheckboxSelectMultiple({"class": "choices-in-a-row"}),
        help_text=help_text,
    )
