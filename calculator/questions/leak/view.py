"""The leak's page, and its request for an adjustment."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect

from calculator.answer import Answer
from calculator.charts import winter_chart
from calculator.navigation import next_charge_is_due
from calculator.page import UtilityPage
from calculator.questions.leak.form import make_form
from calculator.questions.leak.wording import bills_named, worded_leak
from calculator.questions.registry import Link, Question
from calculator.screen import Screen, explain_no_winter
from calculator.visit import Reading, Visit
from calculator.wording.summary import amount_words
from rates.inputs.names import has_winter_figures
from rates.inputs.selection import Selection
from rates.translation import gettext as _
from rates.translation import ngettext

ROUTE = "leak/"
REQUEST_ROUTE = "leak/request/"
# A leak is priced over the year, whichever bill is in hand.
_IGNORED = ("use", "credit", "days", "moved_in")


def show_leak(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE)
    reading = _read(visit)

    refuses_blanks = _is_asked(visit) and not visit.is_reshaping
    screen = Screen(visit, reading, make_form(visit, reading, refuses_blanks=refuses_blanks))
    if reading.answer:
        visit.pin_today()
    if reading.selection.customer.sewer_average is None:
        screen.obstacle = explain_no_winter()
    elif reading.answer and reading.is_ready and not reading.reader.errors:
        screen.result = _describe_leak(visit, reading.answer)
    return screen.respond("leak")


def show_request(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE)
    reading = _read(visit)
    answer = reading.answer
    if answer:
        visit.pin_today()
    page.parameters = visit.typed
    back_url = page.link(page.root + ROUTE, visit.typed)

    if answer is None or reading.reader.errors or not reading.is_ready:
        return redirect(back_url)
    if answer.year is None or answer.leak is None or answer.leak.cost <= 0:
        return redirect(back_url)

    slots = answer.leak.slots
    request = ngettext(
        "A water leak raised my %(months)s bill, which counts toward my sewer charge. Please "
        "adjust that charge.",
        "A water leak raised my %(months)s bills, which count toward my sewer charge. Please "
        "adjust that charge.",
        len(slots),
    )
    context = {
        "back_url": back_url,
        "worked": answer,
        "request": request % {"months": bills_named(slots)},
        "cost": amount_words(answer.leak.cost, answer.year.is_maximum),
        "leak": worded_leak(answer, answer.leak, answer.year),
    }
    return page.render("letter_leak", context)


def _read(visit: Visit) -> Reading:
    visit.enter_each_bill()
    if "leak" in visit.typed:
        visit.typed["leak"] = visit.typed["leak"].replace(" | ", ",")
    _choose_winter(visit)

    inputs = visit.make_inputs(("leak", "instead_", "last_average"), _IGNORED)
    inputs["account"] = "established"
    if visit.page.utility.leak_adjustment != "last_winter" and _count_typed_bills(visit) > 1:
        inputs.pop("last_average", None)
    has_average = visit.select().customer.sewer_average is not None
    return visit.read(inputs, wants_answer=has_average and _is_asked(visit))


def _choose_winter(visit: Visit) -> None:
    if "date" in visit.typed:
        return
    selection = visit.select()
    is_undecided = not has_winter_figures(visit.typed) and "charge" not in visit.typed
    is_due = is_undecided and next_charge_is_due(visit.page, selection.customer)
    if is_due or not selection.customer.in_season(selection.date):
        visit.typed["charge"] = "next"


def _count_typed_bills(visit: Visit) -> int:
    return sum(name.startswith(("use_", "read_")) for name in visit.typed)


def _is_asked(visit: Visit) -> bool:
    return visit.is_submitted or _count_typed_bills(visit) > 0


def _describe_leak(visit: Visit, answer: Answer) -> dict[str, Any]:
    leak = answer.leak
    if leak is None or answer.year is None:
        return {"leak": None, "is_named": bool(answer.leak_inputs.slots)}

    page = visit.page
    request_url = ""
    if leak.cost > 0:
        request_url = page.link(page.root + REQUEST_ROUTE, visit.typed, leak=",".join(leak.slots))
    return {
        "leak": worded_leak(answer, leak, answer.year),
        "chart": winter_chart(answer, leak.slots),
        "request_url": request_url,
    }


def _describe_link(page: UtilityPage, selection: Selection) -> Link | None:
    if selection.customer.sewer_average is None:
        return None
    hint = _("What it costs, and how to ask for an adjustment")
    return Link(_("I had a leak"), _("I had a leak"), hint)


QUESTION = Question(ROUTE, show_leak, _describe_link, {REQUEST_ROUTE: show_request})
