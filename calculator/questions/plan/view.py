"""The new rates page, for the resident's own numbers or else for a typical home."""

from django.http import HttpResponse

from calculator.page import UtilityPage
from calculator.questions.plan.form import make_coming_rates_form
from calculator.questions.plan.wording import (
    build_coming_rates_result,
    build_no_coming_rates_result,
)
from calculator.questions.registry import Link, Question
from calculator.screen import Screen
from calculator.visit import ParsedInputs, Visit
from rates.engine.exact import Fraction
from rates.inputs.dates import month_and_year
from rates.inputs.estimates import Estimate, Source
from rates.inputs.likely import typical_account, typical_use
from rates.inputs.names import FIGURES, is_volume
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection
from rates.translation import gettext as _

ROUTE = "plan/"
_OWN_VOLUMES = [name for name in FIGURES if is_volume(name) and name != "usual"]


def show_coming_rates_page(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE)
    is_typical = not visit.has_any_parameter(*_OWN_VOLUMES)
    if is_typical:
        parsed = _parse_inputs_for_typical_home(visit)
    else:
        parsed = visit.parse_and_calculate(visit.make_calculator_inputs(), wants_answer=True)
        if parsed.answer:
            visit.add_today_to_links()

    screen = Screen(visit, parsed, make_coming_rates_form(visit, parsed, is_typical))
    if parsed.is_ready and not page.utility.coming_after(parsed.selection.date):
        screen.result = build_no_coming_rates_result()
    elif parsed.is_ready and parsed.answer:
        screen.result = build_coming_rates_result(parsed.answer, is_typical)
    return screen.respond("plan")


def _parse_inputs_for_typical_home(visit: Visit) -> ParsedInputs:
    """Return the parsed inputs of a home with the resident's usual use, or else typical use."""
    utility = visit.page.utility
    selection = visit.read_date_class_and_choices()
    usual = Reader(utility, visit.typed).volume("usual")
    source: Source = "typical_use"
    scale = Fraction(1)
    if usual is not None:
        source = "typed"
        scale = usual / typical_use(utility)

    home = typical_account(utility, selection.customer)
    names = ["average", "use"]
    if selection.needs.winter == "no":
        names = ["use"]
    estimated = []
    for name in names:
        volume = home[name]
        assert isinstance(volume, Fraction)
        estimated.append(Estimate(name, volume * scale, source))

    inputs = home | visit.make_calculator_inputs(ignored=("entry",))
    inputs.pop("projection", None)
    return visit.parse_and_calculate(inputs, wants_answer=True, estimated=tuple(estimated))


def _describe_coming_rates_page_link(page: UtilityPage, selection: Selection) -> Link | None:
    coming = page.utility.coming_after(page.today)
    if not coming:
        return None
    hint = _("From %(month)s")
    if coming[0].status == "proposed":
        hint = _("Proposed from %(month)s")
    month = {"month": month_and_year(coming[0].first_day)}
    return Link(_("New rates"), _("What would new rates cost me?"), hint % month)


QUESTION = Question(ROUTE, show_coming_rates_page, _describe_coming_rates_page_link, "now")
