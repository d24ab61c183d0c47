"""The page on which rates are checked, and then proposed or published, all steps or none."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.forms import inlineformset_factory
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from calculator.wording.rules import worded_class
from calculator.wording.summary import schedule_dates
from rates import models
from rates.audit import give_reason
from rates.calendar import months_between
from rates.inputs.dates import long_date
from staff.audit_trail import latest_change
from staff.forms.example import ExampleForm
from staff.forms.parts import PageContext, PartFormSet
from staff.forms.schedule import PublishForm
from staff.publishing import carry_forward, catch_up, make_public
from staff.review.changes import schedule_changes
from staff.review.effects import effects_on_bills
from staff.review.round import Round
from staff.review.table import side_by_side
from staff.roles import may, may_edit, require
from staff.views.pages import admin_page, on_schedule, posted
from staff.views.website import remind_to_paste_again

_ExampleFormSet: Any = inlineformset_factory(
    models.Schedule,
    models.Example,
    form=ExampleForm,
    formset=PartFormSet,
    fields=("total", "average", "whole_total", "printed", "difference_note", "difference_note_es"),
    extra=0,
    edit_only=True,
)


@on_schedule
def review(request: HttpRequest, row: models.Schedule) -> HttpResponse:
    round_ = Round(row)
    action = next((name for name in ("publish", "propose") if name in request.POST), "")
    if request.method == "POST" and action:
        require(request, "publish_schedule", allowed=action in _actions(round_))
    elif request.method == "POST":
        require(request, "change_schedule", allowed=_is_editable(request, round_))
    form = PublishForm(posted(request), round_=round_, action=action)
    # A plan's totals are typed on its own page.
    edits_examples = row.status == "draft" and len(round_.steps) == 1
    examples = _examples(row, posted(request) if edits_examples else None)
    if form.is_valid():
        if form.is_stale(round_.revision):
            changed = f"Nothing was saved: this changed while you had it open. {latest_change(row)}"
            form.add_error(None, f"{changed} Read the review again.")
        elif edits_examples and not examples.is_valid():
            form.add_error(None, "Nothing was saved. Correct the example below.")
        else:
            if edits_examples:
                give_reason("Brought the examples up to date")
                examples.save()
            round_ = Round(row)
            if response := _act(request, round_, form, action):
                return response
            form.resend(seen_revision=round_.revision)
            examples = _examples(row, None)
    return _page(request, round_, form, examples)


def _actions(round_: Round) -> tuple[str, ...]:
    if round_.row.status == "proposed" or (round_.row.status == "draft" and round_.corrects):
        return ("publish",)
    if round_.row.status != "draft":
        return ()
    if round_.amends:
        return ("propose",)
    return ("publish", "propose") if round_.stored.published else ("publish",)


def _is_editable(request: HttpRequest, round_: Round) -> bool:
    return all(may_edit(request, step.row) for step in round_.steps)


def _examples(row: models.Schedule, data: Any) -> Any:
    return _ExampleFormSet(data, instance=row, page_context=PageContext.of(row.utility, row))


def _act(
    request: HttpRequest, round_: Round, form: PublishForm, action: str
) -> HttpResponse | None:
    """None where something stands in the way, which the form then says."""
    row = round_.row
    if not action:
        messages.success(request, _tidy(request, round_))
        return redirect("admin:rates_schedule_review", row.pk)
    is_proposing = action == "propose"
    for block in round_.blocks(proposing=is_proposing):
        form.add_error(None, f"Not {'proposed' if is_proposing else 'published'}. {block}")
    if not form.errors:
        form.insist_on(round_.proposal_concerns if is_proposing else round_.concerns)
    if form.errors:
        return None
    done, seen = _done(round_, is_proposing)
    give_reason(f"{done}: {form.cleaned_data['reason']}".removesuffix(": "))
    what = str(row) if len(round_.steps) == 1 else f"{row.utility}, {len(round_.steps)} steps"
    make_public(round_, "proposed" if is_proposing else "published", **form.changes)
    messages.success(request, f"{done}: {what}. {seen}".strip())
    if not is_proposing:
        remind_to_paste_again(request, row.utility, round_.schedules[0].effective)
    return redirect("admin:index")


def _tidy(request: HttpRequest, round_: Round) -> str:
    if "carry" in request.POST:
        give_reason("Carried a change forward")
        carry_forward(round_)
        return "The later rates have this change too. All are published together."
    if "catch_up" in request.POST:
        give_reason("Took in a later change")
        catch_up(round_)
        return "This draft now has that change too. Read what it changes again."
    return "The examples are saved and checked again."


def _done(round_: Round, is_proposing: bool) -> tuple[str, str]:
    if is_proposing:
        seen = "Residents see it on the page for new rates. No bill uses it."
        return "Amended" if round_.amends else "Proposed", seen
    if round_.corrects:
        return "Corrected", "Residents see it now."
    return "Adopted" if round_.row.status == "proposed" else "Published", ""


def _page(request: HttpRequest, round_: Round, form: PublishForm, examples: Any) -> HttpResponse:
    row, actions = round_.row, _actions(round_)
    blocks = round_.blocks(proposing=round_.amends) if round_.is_open else []
    if round_.is_open and not form.concerns and not any("already start" in b for b in blocks):
        form.concerns = round_.concerns
    context = {
        "schedule": row,
        "round": round_,
        "form": form,
        "actions": actions,
        "blocks": blocks,
        "is_stale": any(step.is_stale for step in round_.steps),
        "carries": round_.carries(),
        "starts": _when(round_.schedules[0].effective, round_.today),
        "has_started": round_.schedules[0].first_day <= round_.today,
        "last_day": round_.timeline.last_day_of(round_.schedules[-1]),
        "read_only": not may(request, "publish_schedule"),
        "may_edit": _is_editable(request, round_),
    }
    title = {"draft": "Review and publish", "proposed": "Proposed rates"}.get(row.status)
    title = title or f"{row.get_status_display()} rates"
    if len(round_.steps) > 1:
        return admin_page(request, "review_plan", title, **context, **_plan(round_))
    return admin_page(request, "review", title, **context, **_one_step(round_, examples))


def _when(first_day: date | None, today: date) -> str:
    """Both ways, so that a slip in the year, or a day taken for a month, shows."""
    if first_day is None:
        return ""
    months = months_between(today, first_day) - (first_day.day < today.day)
    distance = (
        f"{months} months from now" if months > 1 else f"{(first_day - today).days} days from now"
    )
    if first_day <= today:
        distance = "today" if first_day == today else "already begun"
    return f"from {long_date(first_day)} ({distance})"


def _one_step(round_: Round, examples: Any) -> dict[str, Any]:
    (step,), utility = round_.steps, round_.stored
    old, new = round_.old(step), step.schedule
    checks = dict(
        zip(step.row.examples.values_list("pk", flat=True), round_.checks(step), strict=True)
    )
    return {
        "old": old,
        "new": new,
        "old_dates": schedule_dates(utility, old) if old else "",
        "changes": schedule_changes(old, new, utility.unit) if old else [],
        "classes": [worded_class(utility, new, customer) for customer in new.classes],
        "effects": effects_on_bills(utility, old, new),
        "examples": examples,
        "example_rows": [(entry, checks.get(entry.instance.pk)) for entry in examples.forms],
    }


def _plan(round_: Round) -> dict[str, Any]:
    utility, steps = round_.stored, round_.steps
    old = round_.old(steps[0])
    changes = []
    for step in steps:
        if base := round_.old(step):
            found = schedule_changes(base, step.schedule, utility.unit)
            shown_above = ("Price", "First day") if step.replaced is None else ()
            rest = [
                c
                for c in found
                if c.label not in shown_above and not c.subject.startswith("Example")
            ]
            changes += [(step.row, rest)] if rest else []
    return {
        "old": old,
        "table": side_by_side(utility, [*filter(None, [old]), *round_.schedules]),
        "checks": [round_.checks(step) for step in steps],
        "other_changes": changes,
    }
