"""A new site's first tasks: its own rates in, and the samples out."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from rates import models
from rates.audit import recording
from rates.storage import save_schedule, utility_of
from staff.forms.first_rates import FirstRatesForm
from staff.roles import own_utilities, own_utility, require
from staff.views.pages import admin_page, posted


def first_rates(request: HttpRequest, pk: int) -> HttpResponse:
    require(request, "add_schedule")
    row = own_utility(request, pk)
    form = FirstRatesForm(posted(request), utility=utility_of(row))
    if not form.is_valid():
        return admin_page(request, "first_rates", "Enter your rates", utility=row, form=form)
    with recording("Entered by hand", request.user):
        draft = save_schedule(models.Schedule(utility=row), form.schedule)
    messages.success(request, "The draft is saved. Residents do not see it yet.")
    return redirect(
        f"admin:rates_schedule_{'change' if 'more' in request.POST else 'review'}", draft.pk
    )


def samples(request: HttpRequest) -> HttpResponse:
    require(request, "change_utility")
    rows = list(own_utilities(request).filter(is_sample=True))
    if request.method != "POST":
        return admin_page(request, "samples", "The sample utilities", samples=rows)
    is_removing = "remove" in request.POST
    if is_removing and not request.user.is_superuser:
        raise PermissionDenied
    with recording("Deleted" if is_removing else "Hidden, as a sample", request.user):
        for row in rows:
            row.listed = False
            if is_removing:
                row.delete()
            else:
                row.save(update_fields=["listed"])
    messages.success(request, f"The samples are {'removed' if is_removing else 'hidden'}.")
    return redirect("admin:index")
