"""The page on which a draft is checked and published. Other schedules show it without the forms."""

from typing import Any

from django.contrib import messages
from django.forms import inlineformset_factory
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from calculator.wording.rules import worded_class
from rates import models
from rates.audit import give_reason
from rates.catalog import today_at
from rates.examples import run_examples
from rates.storage import load_schedule, utility_of
from staff.audit_trail import latest_change
from staff.forms.example import ExampleForm
from staff.forms.parts import PartFormSet, Setting
from staff.forms.schedule import PublishForm
from staff.review.changes import schedule_changes
from staff.review.effects import effects_on_bills
from staff.review.warnings import baseline, date_clash, warnings_about
from staff.roles import may, require
from staff.views.pages import admin_page, on_schedule, posted

_ExampleFormSet: Any = inlineformset_factory(
    models.Schedule,
    models.Example,
    form=ExampleForm,
    formset=PartFormSet,
    fields=("total", "average", "printed", "difference_note", "difference_note_es"),
    extra=0,
    edit_only=True,
)


class Review:
    def __init__(self, row: models.Schedule) -> None:
        self.utility = utility_of(row.utility)
        self.new = load_schedule(row)
        self.old = baseline(self.utility, self.new)
        if row.status == "published":
            earlier = [s for s in self.utility.published if s.first_day < self.new.first_day]
            self.old = earlier[-1] if earlier else None
        self.outcomes = run_examples(self.utility, self.new)
        self.warnings = warnings_about(self.utility, self.old, self.new)
        self.blocks = [
            f"The example “{outcome.example.title}” fails. {outcome.failure}"
            for outcome in self.outcomes
            if outcome.failure
        ]
        if row.status == "draft" and (clash := date_clash(self.utility, self.new)):
            self.blocks.append(clash)

    def context(self) -> dict[str, Any]:
        utility, old, new = self.utility, self.old, self.new
        return {
            "review": self,
            "changes": schedule_changes(old, new, utility.unit) if old else [],
            "classes": [worded_class(utility, new, customer) for customer in new.classes],
            "effects": effects_on_bills(utility, old, new),
            "has_started": new.first_day <= today_at(utility),
            "last_day": utility.last_day_of(new),
        }


@on_schedule
def review(request: HttpRequest, row: models.Schedule) -> HttpResponse:
    is_draft = row.status == "draft"
    data = posted(request) if is_draft else None
    is_publishing = data is not None and "publish" in data
    if data is not None:
        require(request, "publish_schedule" if is_publishing else "change_schedule")
    examples = _examples(row, data)
    form = PublishForm(data, initial={"seen_revision": row.revision})
    form.fields["reason"].required = False
    if data is not None and form.is_valid():
        if form.is_stale(row.revision):
            form.add_error(
                None,
                "Nothing was saved: this draft changed while you had it open. "
                f"{latest_change(row)} Read the review again.",
            )
        elif examples.is_valid():
            give_reason("Brought the examples up to date")
            examples.save()
            if not is_publishing:
                messages.success(request, "The examples are saved and checked again.")
                return redirect("admin:rates_schedule_review", row.pk)
            if _publish(row, form):
                messages.success(request, f"Published: {row}.")
                return redirect("admin:index")
            form.resend(seen_revision=row.revision)
            examples = _examples(row, None)
        else:
            form.add_error(None, "Nothing was saved. Correct the example below.")
    found = Review(row)
    form.show(found.warnings)
    if form.is_bound and not form.has_error("accept"):
        form.resend(seen_warnings=form.initial.get("seen_warnings", ""), accept="")
    outcomes = dict(zip(row.examples.values_list("pk", flat=True), found.outcomes, strict=True))
    return admin_page(
        request,
        "review",
        "Review and publish" if is_draft else f"{row.get_status_display()} schedule",
        schedule=row,
        form=form,
        examples=examples,
        example_rows=[(entry, outcomes.get(entry.instance.pk)) for entry in examples.forms],
        may_edit=is_draft and may(request, "change_schedule"),
        **found.context(),
    )


def _examples(row: models.Schedule, data: Any) -> Any:
    return _ExampleFormSet(data, instance=row, setting=Setting.of(row.utility, row))


def _publish(row: models.Schedule, form: PublishForm) -> bool:
    found = Review(row)
    for block in found.blocks:
        form.add_error(None, f"Not published. {block}")
    if not found.blocks:
        form.insist_on(found.warnings)
    if form.errors:
        return False
    give_reason(form.cleaned_data["reason"] or "Published")
    row.utility.confirmed = today_at(row.utility)
    row.utility.save(update_fields=["confirmed"])
    row.status = "published"
    row.save()
    return True
