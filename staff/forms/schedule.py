"""A schedule's own fields, and the judging of the whole page that it heads."""

from typing import Any

from django import forms
from django.utils.text import capfirst
from pydantic import ValidationError

from rates import models
from rates.examples import run_examples
from rates.ratefile.problems import problems
from rates.ratefile.schema import Schedule
from rates.rows import PARTS, schedule_keys
from rates.storage import load_schedule, utility_of
from staff.audit_trail import latest_change
from staff.forms.base import Guarded, RuleForm, reason_field
from staff.forms.fields import DateField
from staff.forms.parts import Setting
from staff.review.warnings import date_clash, warnings_about


class ScheduleForm(Guarded, RuleForm):
    setting: Setting

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.utility = self.setting.utility
        self.initial = {**self.initial, "seen_revision": self.instance.revision}
        self.retype(DateField, "effective")
        self.retype(self.setting.volume_field, "fee_table_start", "fee_table_end", "fee_table_step")

    def judge(self) -> None:
        if self.instance.pk and self.is_stale(self.instance.revision):
            self.add_error(
                None,
                f"Nothing was saved: this schedule changed while you had it open. "
                f"{latest_change(self.instance)} Open it afresh to keep that, or save again to put "
                "what you see here in its place.",
            )
            return
        formsets = self.setting.formsets
        if not forms.all_valid(list(formsets.values())):
            return
        kept = {name: formset.kept_forms() for name, formset in formsets.items()}
        rows = {name: [form.instance for form in entries] for name, entries in kept.items()}
        try:
            schedule = Schedule.model_validate(schedule_keys(self.instance, rows))
        except ValidationError as error:
            self._share_out(error, kept)
        else:
            self.judge_whole(schedule, kept["examples"])

    def judge_whole(self, schedule: Schedule, example_forms: list[RuleForm]) -> None:
        """A draft may be saved with failing examples. They stop it at the review."""

    def _share_out(self, error: ValidationError, kept: dict[str, list[RuleForm]]) -> None:
        for place, message in problems(error, Schedule):
            if len(place) > 1 and isinstance(place[1], int):
                kept[str(place[0])][place[1]].refuse(place[2:], message)
                self.add_error(None, message)
            elif place[0] in kept:
                what = PARTS[str(place[0])]._meta.verbose_name_plural
                self.add_error(None, f"{capfirst(what)}: {message}")
            else:
                self.refuse(place, message)


class CorrectionForm(ScheduleForm):
    """A published schedule is corrected under the same checks that published it."""

    reason = reason_field("Why the published rates are being corrected. It is kept in the history.")

    def judge_whole(self, schedule: Schedule, example_forms: list[RuleForm]) -> None:
        stored = load_schedule(models.Schedule.objects.get(pk=self.instance.pk))
        utility = utility_of(self.instance.utility)
        if schedule.effective != stored.effective and (clash := date_clash(utility, schedule)):
            self.add_error("effective", clash)
        for outcome, form in zip(run_examples(utility, schedule), example_forms, strict=True):
            if outcome.failure:
                form.add_error("total", outcome.failure)
                self.add_error(
                    None,
                    f"Nothing was saved: the example “{outcome.example.title}” fails. "
                    f"{outcome.failure}",
                )
        warnings = warnings_about(utility, stored, schedule)
        if schedule.effective != stored.effective:
            warnings.append("The first day moves, so bills between the two dates change.")
        self.insist_on(warnings)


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


class PublishForm(Guarded):
    reason = reason_field("Kept in the history, such as “Adopted by the council on March 3”.")


class WithdrawForm(Guarded):
    reason = reason_field("Why these rates are being withdrawn. It is kept in the history.")
