"""The page on new rates, for the resident's own figures or else for a typical home."""

from typing import Any

from django.http import HttpResponse

from calculator.answer import Answer
from calculator.charts import plan_chart
from calculator.page import UtilityPage
from calculator.questions.plan.form import make_form
from calculator.questions.plan.wording import whole_plan, worded_plan
from calculator.questions.registry import Link, Question
from calculator.screen import Screen
from calculator.visit import Visit
from rates.inputs.dates import month_and_year
from rates.inputs.likely import typical_account, typical_use
from rates.inputs.names import FIGURES, is_volume
from rates.inputs.selection import Selection
from rates.translation import gettext as _
from rates.wording import figures

ROUTE = "plan/"


def show_plan(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE)
    inputs = visit.make_inputs()
    is_typical = not any(is_volume(name) and name in FIGURES for name in visit.typed)
    if is_typical:
        inputs.pop("entry", None)
        inputs.pop("projection", None)
        inputs = typical_account(page.utility, visit.select().customer) | inputs
    reading = visit.read(inputs, wants_answer=True)

    screen = Screen(visit, reading, make_form(visit, reading, is_typical))
    if reading.answer and not is_typical:
        visit.pin_today()
    if not reading.is_ready:
        return screen.respond("plan")

    if not page.utility.coming_after(reading.selection.date):
        screen.result = {"plan": None}
    elif reading.answer:
        screen.result = _describe_plan(reading.answer, is_typical)
    return screen.respond("plan")


def _describe_plan(answer: Answer, is_typical: bool) -> dict[str, Any]:
    utility = answer.case.utility
    volume = {"volume": figures.volume(typical_use(utility), utility.unit)}
    typical = _("This is for a typical home. We guess an average of %(volume)s.")
    if utility.typical_use:
        typical = _("This is for a typical home here, with an average of %(volume)s.")

    sources = []
    for step in answer.plan:
        if step.schedule.source_url and step.schedule.source_url not in sources:
            sources.append(step.schedule.source_url)
    return {
        "plan": worded_plan(answer),
        "whole": whole_plan(answer),
        "chart": plan_chart(answer),
        "typical": typical % volume if is_typical else "",
        "sources": sources,
    }


def _describe_link(page: UtilityPage, selection: Selection) -> Link | None:
    coming = page.utility.coming_after(page.today)
    if not coming:
        return None
    hint = _("From %(month)s")
    if coming[0].status == "proposed":
        hint = _("Proposed from %(month)s")
    month = {"month": month_and_year(coming[0].first_day)}
    return Link(_("New rates"), _("What would new rates cost me?"), hint % month)


QUESTION = Question(ROUTE, show_plan, _describe_link)
