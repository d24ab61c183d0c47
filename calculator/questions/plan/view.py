"""The new rates page, for the resident's own numbers or else for a typical home."""

from django.http import HttpResponse

from calculator.page import UtilityPage
from calculator.questions.plan.form import make_form
from calculator.questions.plan.wording import describe_no_plan, describe_plan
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


def show_plan(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE)
    is_typical = not visit.has_any(*_OWN_VOLUMES)
    if is_typical:
        parsed = _read_typical_home(visit)
    else:
        parsed = visit.read(visit.make_inputs(), wants_answer=True)
        if parsed.answer:
            visit.add_today_to_links()

    screen = Screen(visit, parsed, make_form(visit, parsed, is_typical))
    if parsed.is_ready and not page.utility.coming_after(parsed.selection.date):
        screen.result = describe_no_plan()
    elif parsed.is_ready and parsed.answer:
        screen.result = describe_plan(parsed.answer, is_typical)
    return screen.respond("plan")


def _read_typical_home(visit: Visit) -> ParsedInputs:
    """Return the parsed inputs of a home with the resident's usual use, or else typical use."""
    utility = visit.page.utility
    selection = visit.read_selection()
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

    inputs = home | visit.make_inputs(ignored=("entry",))
    inputs.pop("projection", None)
    return visit.read(inputs, wants_answer=True, estimated=tuple(estimated))


def _describe_link(page: UtilityPage, selection: Selection) -> Link | None:
    coming = page.utility.coming_after(page.today)
    if not coming:
        return None
    hint = _("From %(month)s")
    if coming[0].status == "proposed":
        hint = _("Proposed from %(month)s")
    month = {"month": month_and_year(coming[0].first_day)}
    return Link(_("New rates"), _("What would new rates cost me?"), hint % month)


QUESTION = Question(ROUTE, show_plan, _describe_link, "now")
