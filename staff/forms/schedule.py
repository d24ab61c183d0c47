"""A schedule's own fields, and the judging of the whole page that it heads."""

from sys import maxsize
from typing import Any

from django import forms
from django.utils.text import capfirst
from pydantic import ValidationError

from rates.engine.fields import Place
from rates.ratefile.problems import problems
from rates.ratefile.schema import Schedule
from rates.rows import PARTS, schedule_keys
from staff.audit_trail import latest_change
from staff.forms.base import Guarded, RuleForm, reason_field
from staff.forms.fields import DateField, RiseField
from staff.forms.other_charges import TIERS
from staff.forms.parts import PageContext
from staff.grids import gridded_rows
from staff.review.round import Round

MOST_STEPS = 10


class ScheduleForm(Guarded, RuleForm):
    page_context: PageContext
    # The whole page as one schedule, once it is valid. A draft may have failing examples.
    schedule: Schedule

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.utility = self.page_context.utility
        self.initial = {**self.initial, "seen_revision": self.instance.revision}
        self.type_by_kind(self.page_context.utility.unit)

    def judge(self) -> None:
        if self.instance.pk and self.is_stale(self.instance.revision):
            self.add_error(
                None,
                f"Nothing was saved: these rates changed while you had them open. "
                f"{latest_change(self.instance)} Open it afresh to keep that, or save again to put "
                "what you see here in its place.",
            )
            return
        if "citation" in self.changed_data and self._keeps_old("citation_es"):
            self.add_error("citation_es", "This names the old ordinance. Update it, or clear it.")
        formsets = self.page_context.formsets
        if not forms.all_valid(list(formsets.values())):
            return
        kept = {name: formset.kept_forms() for name, formset in formsets.items()}
        kept["other_charges"] += kept.pop(TIERS)
        # As the database will order them: by position, and then by age.
        kept["other_charges"].sort(key=lambda f: (f.instance.position, f.instance.pk or maxsize))
        rows = {name: [form.instance for form in entries] for name, entries in kept.items()}
        rows["charges"] += gridded_rows(self.instance)
        rows["charges"].sort(key=lambda row: row.position)
        try:
            self.schedule = Schedule.model_validate(schedule_keys(self.instance, rows))
        except ValidationError as error:
            found = list(problems(error, Schedule))
        else:
            billing: Any = self.page_context.utility.billing
            found = list(self.schedule.misfits(billing))
        for place, message in found:
            self._share_out(place, message, rows, kept)

    def _keeps_old(self, name: str) -> bool:
        return bool(self.cleaned_data.get(name)) and name not in self.changed_data

    def _share_out(
        self, place: Place, message: str, rows: dict[str, list[Any]], kept: dict[str, list[Any]]
    ) -> None:
        part = str(place[0])
        if len(place) > 1 and isinstance(place[1], int):
            row = rows[part][place[1]]
            form = next((form for form in kept[part] if form.instance is row), None)
            if form:
                form.refuse(place[2:], message)
            self.add_error(None, message if form else f"In the grid of “{row.label}”: {message}")
        elif part in kept:
            self.add_error(None, f"{capfirst(PARTS[part]._meta.verbose_name_plural)}: {message}")
        else:
            self.refuse(place, message)


class CopyForm(forms.Form):
    effective = DateField(
        label="First day of the new rates", help_text="Bills dated from this day on will use them."
    )
    citation = forms.CharField(
        label="Ordinance",
        max_length=5000,
        help_text="Shown under every bill. Change it if a new ordinance sets these rates.",
        widget=forms.TextInput({"class": "long"}),
    )
    citation_es = forms.CharField(
        label="Ordinance in Spanish",
        max_length=5000,
        required=False,
        help_text="Last year's is not copied. Blank shows the English.",
        widget=forms.TextInput({"class": "long"}),
    )
    rise = RiseField(
        label="Raise every price by",
        required=False,
        help_text="Such as 4. Each is rounded to the places that it has now, and you can then "
        "correct it. Percentages and credits stay as they are. Blank changes nothing.",
    )
    years = forms.IntegerField(
        label="Years in the plan",
        required=False,
        min_value=1,
        max_value=MOST_STEPS,
        help_text="For an ordinance that raises prices in several yearly steps, such as 5. You can "
        "then change each year's percentage, date and prices. Blank means one.",
    )


class PublishForm(Guarded):
    reason = reason_field("Kept in the history, such as “Adopted by the council on March 3”.")
    hearing = forms.CharField(
        label="Public hearing",
        required=False,
        max_length=5000,
        help_text="When and where it is, and how to comment. Residents see it beside the proposal.",
        widget=forms.Textarea({"rows": 2}),
    )
    hearing_es = forms.CharField(
        label="Public hearing in Spanish",
        required=False,
        max_length=5000,
        help_text="Blank shows the English.",
        widget=forms.Textarea({"rows": 2}),
    )
    citation = forms.CharField(
        label="Ordinance, as adopted",
        required=False,
        max_length=5000,
        help_text="Shown under every bill.",
        widget=forms.TextInput({"class": "long"}),
    )

    def __init__(self, data: Any, round_: Round, action: str) -> None:
        self.first = first = round_.schedules[0]
        initial = {key: getattr(first, key) for key in ("hearing", "hearing_es", "citation")}
        super().__init__(data, initial=initial | {"seen_revision": round_.revision})
        self.is_proposing = action == "propose"
        self.fields["reason"].required = action == "publish" and round_.corrects
        self.fields["hearing"].required = self.is_proposing
        message = "Say when it will be heard, or that no date is set yet."
        self.fields["hearing"].error_messages["required"] = message

    @property
    def changes(self) -> dict[str, str]:
        """To make in every step, as it goes public."""
        typed = self.cleaned_data
        if self.is_proposing:
            return {"hearing": typed["hearing"], "hearing_es": typed["hearing_es"]}
        if typed["citation"] in ("", self.first.citation):
            return {}
        return {"citation": typed["citation"], "citation_es": ""}

    def clean(self) -> dict[str, Any] | None:
        try:
            if not self.errors:
                Schedule.model_validate(self.first.model_dump(mode="json") | self.changes)
        except ValidationError as error:
            for place, message in problems(error, Schedule):
                self.add_error(str(place[0]), message)
        return super().clean()


class WithdrawForm(Guarded):
    reason = reason_field("Why these rates are being withdrawn. It is kept in the history.")
