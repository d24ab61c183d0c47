"""The calculator: the form, and with inputs the worked bill."""

import re
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.cache import patch_vary_headers
from django_htmx.http import push_url

from calculator.answer import Answer, answer_to
from calculator.charts import winter_chart
from calculator.forms.form import Form
from calculator.forms.unit_change import with_unit
from calculator.page import UtilityPage
from calculator.query import parameters_of, query_value
from calculator.questions.timing import timing
from calculator.views.follow_ups import follow_up_fields, follow_ups
from calculator.wording.averaging import bills_that_count
from calculator.wording.check import request_words, worded_check
from calculator.wording.rules import basis_sentences, new_account_sentence
from rates.calendar import next_to_start, winter_on
from rates.engine.units import UNITS
from rates.examples import example_parameters
from rates.inputs.names import FIGURES, Parameters
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.translation import gettext as _

_FIGURES = frozenset(FIGURES)


def calculator(page: UtilityPage) -> HttpResponse:
    request = page.request
    # `reshape` asks for the form to suit a changed choice, with nothing checked but the choices.
    is_reshaping = "reshape" in request.GET
    parameters = _typed(page, is_reshaping)
    has_figures = not _FIGURES.isdisjoint(parameters)
    if (
        not has_figures
        and not {"date", "charge"} & parameters.keys()
        and _next_is_due(page, parameters)
    ):
        parameters["charge"] = "next"
    reader = Reader(page.utility, parameters)
    selection = read_selection(reader, page.today)
    answer, errors = None, reader.errors
    if not is_reshaping and (selection.new_account or has_figures):
        answer, errors = answer_to(reader, selection, page.today)

    page.parameters = {name: value for name, value in parameters.items() if value}
    if answer:
        # So that the address gives this bill again on another day.
        page.parameters = {**page.parameters, "charge": "", "as_of": selection.date.isoformat()}
    elif is_reshaping:
        page.parameters = {**page.parameters, "reshape": "1"}
    form = Form(page.utility, selection, parameters, errors, page.today, follow_up_fields(answer))
    context: dict[str, Any] = {
        "form": form,
        "answer": answer,
        "history_url": _history_url(page, selection),
    }
    htmx = request.htmx  # type: ignore[attr-defined]
    is_fragment = htmx and not htmx.history_restore_request
    if is_fragment and is_reshaping:
        response = page.render("fields", context)
    else:
        context |= _around_form(page, selection)
        if answer:
            context |= _result(page, answer) | {"more": follow_ups(answer)}
        response = page.render("fragment" if is_fragment else "estimate", context)
        if is_fragment:
            push_url(response, page.calculator_url(page.parameters))
    patch_vary_headers(response, ["HX-Request"])
    return response


def review_request(page: UtilityPage) -> HttpResponse:
    """One printable sheet to take to the billing office, where there is a difference to review."""
    page.parameters = parameters_of(page.request)
    reader = Reader(page.utility, page.parameters)
    answer, errors = answer_to(reader, read_selection(reader, page.today), page.today)
    back_url = page.calculator_url(page.parameters)
    check = answer.check if answer and not errors else None
    if check is None or not check.deserves_a_letter:
        return redirect(back_url)
    context = _result(page, Answer(check.case, check.bill))
    context["request"] = request_words(check)
    return page.render("review", context | {"back_url": back_url, "check": worded_check(check)})


def _typed(page: UtilityPage, is_reshaping: bool) -> dict[str, str]:
    """`typed_in` is the unit that the form showed, which the resident may just have changed."""
    parameters = parameters_of(page.request)
    shown = Reader(page.utility, {"unit": query_value(page.request, "typed_in")})
    old, new = shown.choice("unit", UNITS), Reader(page.utility, parameters).unit
    if old and old != new:
        parameters |= with_unit(page.utility, parameters, old, new, every_figure=is_reshaping)
    return parameters


def _next_is_due(page: UtilityPage, parameters: Parameters) -> bool:
    """Once the month of a winter's last bill has begun, most come for the charge that it sets."""
    customer = read_selection(Reader(page.utility, parameters), page.today).customer
    winter = winter_on(page.utility, customer, page.today)
    return winter is not None and next_to_start(winter, page.today).bills[-1].month <= page.today


def _history_url(page: UtilityPage, selection: Selection) -> str:
    dated = {} if selection.date == page.today else {"date": selection.date.isoformat()}
    typed = page.link("", page.parameters, lang="", embed="").removeprefix("?")
    return page.history_url({"customer": selection.customer.slug, **dated, "form": typed})


def _around_form(page: UtilityPage, selection: Selection) -> dict[str, Any]:
    utility, schedule, customer = page.utility, selection.schedule, selection.customer
    dates = timing(utility, customer, page.today)
    basis = list(basis_sentences(customer))
    if selection.new_account and customer.average:
        basis = [new_account_sentence(customer, utility)]
    context: dict[str, Any] = {
        "basis": " ".join(basis),
        "timing": bills_that_count(customer.average) if dates and customer.average else "",
        "reminder_url": page.link(f"{page.root}reminder.ics", {"customer": customer.slug}),
        "rates_url": page.rates_url(selection.date),
        "example_url": "",
    }
    for example in schedule.examples[:1]:
        inputs = example_parameters(utility, schedule, example, page.today)
        is_the_notices = re.search("notice['’]s", example.title, re.IGNORECASE)
        context["example_url"] = page.calculator_url(inputs)
        context["example"] = (
            _("Try the notice's example") if is_the_notices else _("Try an example")
        )
    return context


def _result(page: UtilityPage, answer: Answer) -> dict[str, Any]:
    urgent = [note for note in answer.notes if note.is_urgent]
    return {
        "answer": answer,
        "winter_chart": winter_chart(answer.case, answer.bill),
        "urgent_notes": urgent,
        "other_notes": [note for note in answer.notes if not note.is_urgent],
        "share_url": page.link(page.root, page.parameters, embed=""),
        "review_url": page.link(f"{page.root}review/", page.parameters),
    }
