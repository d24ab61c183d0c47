"""Aids to entering a schedule: a grid of prices, and a class's rule in words as it is typed."""

from typing import Any

from django.contrib import messages
from django.forms import modelform_factory
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from calculator.wording.rules import class_sentences
from rates import models
from rates.audit import give_reason
from rates.engine import CustomerClass
from rates.ratefile.schema import Profile
from rates.rows import keys_of
from rates.storage import load_schedule, save_schedule
from staff.forms.grid import GridForm
from staff.forms.parts import ClassForm, PageContext
from staff.grids import grids
from staff.roles import may_edit, own_utility, require
from staff.views.pages import admin_page, on_schedule, posted

_WholeClassForm: Any = modelform_factory(
    models.CustomerClass, ClassForm, exclude=("schedule", "position")
)


@on_schedule
def grid(request: HttpRequest, row: models.Schedule, place: int) -> HttpResponse:
    require(request, "change_schedule", allowed=may_edit(request, row))
    schedule = load_schedule(row)
    if place >= len(schedule.charges):
        raise Http404
    form = GridForm(
        posted(request),
        instance=row.charges.all()[place],
        initial={"seen_revision": row.revision},
        page_context=PageContext.of(row.utility, row),
        schedule=schedule,
        places=next((places for places in grids(schedule.charges) if place in places), [place]),
    )
    if form.is_valid() and "redraw" not in request.POST:
        if not form.is_stale(row.revision):
            give_reason("Edited")
            save_schedule(row, form.changed_schedule)
            messages.success(request, "The grid is saved.")
            return redirect("admin:rates_schedule_change", row.pk)
        form.add_error(None, "The draft changed while you had this open. Check it, and save again.")
    return admin_page(request, "grid", "A grid of prices", schedule=row, form=form)


@require_POST
def class_in_words(request: HttpRequest, pk: int) -> HttpResponse:
    utility, prefix = own_utility(request, pk), request.GET.get("prefix", "")
    typed = request.POST.copy()
    typed[f"{prefix}-name"] = typed.get(f"{prefix}-name") or "Account"
    form = _WholeClassForm(typed, prefix=prefix, page_context=PageContext.of(utility, None))
    if form.is_valid():
        customer = CustomerClass.model_validate(keys_of(form.instance))
        words = class_sentences(customer, Profile.model_validate(keys_of(utility)))
    else:
        words = ["Not complete yet."]
        words += [f"{field.label}: {field.errors[0]}" for field in form if field.errors]
    return HttpResponse(" ".join(words), "text/plain; charset=utf-8")
