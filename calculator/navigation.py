"""The way from one question to another, with the figures carried along in the address."""

from datetime import date
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from calculator.page import UtilityPage
from calculator.questions.registry import list_questions
from rates.calendar import next_to_start, winter_on
from rates.engine import CustomerClass
from rates.inputs.names import Parameters, has_winter_figures, is_parameter
from rates.inputs.parameters import TABLE
from rates.inputs.selection import Selection
from rates.ratefile.schema import Schedule
from rates.translation import gettext as _
from rates.translation import localized

# Holds the figures of the winter that a page is not about, so that they are not typed twice.
OTHER_WINTER = "other_winter"
# With one of these, the front page's address is an old link to the check, unless it has `view`.
CHECKED = ("billed", "last_average", "last_billed")
_MOST_CLASSES_ON_A_PAGE = 10
_OF_ONE_WINTER = frozenset(name for name in TABLE if TABLE[name].follows_its_winter)


class Destination(NamedTuple):
    route: str
    url: str
    tab: str
    title: str
    hint: str


def list_routes() -> list[str]:
    """Return the pages to which typed figures can be carried."""
    return [*(question.route for question in list_questions()), "rates/", "history/"]


def has_many_classes(schedule: Schedule) -> bool:
    """Return True if the rates page shows this schedule's classes one at a time."""
    return len(schedule.classes) > _MOST_CLASSES_ON_A_PAGE


def is_for_the_coming_winter(parameters: Parameters) -> bool:
    is_next = parameters.get("charge") == "next" and not parameters.get("date")
    return is_next or parameters.get("projection") == "1"


def next_charge_is_due(page: UtilityPage, customer: CustomerClass) -> bool:
    """Once the month of a winter's last bill has begun, most come for the charge that it sets."""
    winter = winter_on(page.utility, customer, page.today)
    return winter is not None and next_to_start(winter, page.today).bills[-1].month <= page.today


class Navigation:
    def __init__(
        self, page: UtilityPage, route: str, selection: Selection, parameters: Parameters
    ) -> None:
        self.page = page
        self.route = route
        self.selection = selection
        self.parameters = parameters

    def url(self, route: str, **changes: str) -> str:
        """That page, with what has been typed here."""
        page, parameters = self.page, dict(self.parameters)
        if route == "rates/":
            return self._rates_url()
        if route == "history/":
            return self._history_url()
        if route != self.route and self._wants_other_winter(route):
            parameters = _swapped(parameters)
        parameters |= changes
        if not route and any(map(parameters.get, CHECKED)):
            parameters["view"] = "bill"
        return page.link(page.root + route, parameters)

    def destinations(self) -> list[Destination]:
        """Only those that apply to this kind of account."""
        destinations = []
        for question in list_questions():
            link = question.describe_link(self.page, self.selection)
            if link:
                destinations.append(Destination(question.route, self.url(question.route), *link))

        citation = localized(self.selection.schedule, "citation")
        rates = Destination("rates/", self._rates_url(), _("Rates"), _("Rates and rules"), citation)
        return [*destinations, rates]

    def _wants_other_winter(self, route: str) -> bool:
        """Whether one page is about the charge in force, and the other about the coming one."""
        typed = self.parameters
        is_coming, has_figures = is_for_the_coming_winter(typed), has_winter_figures(typed)
        if route in ("winter/", "check/", "new/", "plan/"):
            return is_coming != (route == "winter/")
        if route not in ("", "leak/") or (route == "leak/" and has_figures):
            return False
        is_free_to_choose = self.route == "winter/" or not has_figures or OTHER_WINTER in typed
        is_due = next_charge_is_due(self.page, self.selection.customer)
        return is_free_to_choose and is_coming != is_due

    def _other_date(self) -> date | None:
        return None if self.selection.date == self.page.today else self.selection.date

    def _rates_url(self) -> str:
        if has_many_classes(self.selection.schedule):
            return self.page.rates_url(self._other_date(), self.selection.customer.slug)
        return self.page.rates_url(self._other_date())

    def _history_url(self) -> str:
        day = self._other_date()
        typed = self.page.link("", self.parameters, lang="", embed="").removeprefix("?")
        dated = {"date": day.isoformat()} if day else {}
        return self.page.history_url(
            {"customer": self.selection.customer.slug, **dated, "form": typed}
        )


def _swapped(parameters: Parameters) -> dict[str, str]:
    own = {name: value for name, value in parameters.items() if name in _OF_ONE_WINTER}
    rest = {name: value for name, value in parameters.items() if name not in own}
    other = {k: v for k, v in parse_qsl(rest.pop(OTHER_WINTER, "")) if is_parameter(k)}
    if is_for_the_coming_winter(other) == is_for_the_coming_winter(own):
        other = {}
    return rest | other | ({OTHER_WINTER: urlencode(own)} if has_winter_figures(own) else {})
