"""The way from one question to another, with the figures carried along in the address."""

from datetime import date
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from django.utils.functional import cached_property

from calculator.page import UtilityPage
from calculator.questions.registry import Question, list_questions
from rates.calendar import next_to_start, winter_on
from rates.engine import CustomerClass
from rates.inputs.names import PRESENTATION, Parameters, has_winter_figures, is_parameter
from rates.inputs.parameters import TABLE
from rates.inputs.selection import Selection
from rates.ratefile.schema import Schedule
from rates.translation import gettext as _
from rates.translation import localized

# It holds the figures of the winter that a page is not about, so that they are not typed twice.
OTHER_WINTER = "other_winter"
# It marks figures that were typed on another page, and so may not be all that this one needs.
CARRIED = "carried"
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


def _get_question(route: str) -> Question:
    return next(each for each in list_questions() if each.route == route)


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


def unpack_figures(query: str) -> dict[str, str]:
    """Return the figures that a page with no form of its own was given to hand back."""
    pairs = parse_qsl(query)
    return {name: value for name, value in pairs if is_parameter(name) or name == OTHER_WINTER}


class Navigation:
    def __init__(
        self, page: UtilityPage, route: str, selection: Selection, parameters: Parameters
    ) -> None:
        self.page = page
        self.route = route
        self.selection = selection
        self.parameters = parameters

    def url(self, route: str, **changes: str) -> str:
        """Return that page's address, with what has been typed here."""
        if route == "rates/":
            return self._rates_url()
        if route == "history/":
            return self._history_url()

        parameters = self.parameters
        if route != self.route and self._wants_other_winter(route):
            parameters = self.swapped
        elif parameters.get("charge") == "last" and _get_question(route).winter == "now":
            # That winter's season is over, so today's bill does not go by it.
            parameters = self.without_winter_figures
        return self.link(route, {**parameters, **changes}, is_carried=route != self.route)

    def link(self, route: str, parameters: Parameters, *, is_carried: bool) -> str:
        marks = {}
        if is_carried and parameters:
            marks[CARRIED] = "1"
        if not route and any(parameters.get(name) for name in CHECKED):
            marks["view"] = "bill"
        return self.page.link(self.page.root + route, parameters, **marks)

    def destinations(self) -> list[Destination]:
        """Return the pages that apply to this kind of account."""
        destinations = []
        for question in list_questions():
            link = question.describe_link(self.page, self.selection)
            if link:
                destinations.append(Destination(question.route, self.url(question.route), *link))

        citation = localized(self.selection.schedule, "citation")
        rates = Destination("rates/", self._rates_url(), _("Rates"), _("Rates and rules"), citation)
        return [*destinations, rates]

    @cached_property
    def swapped(self) -> dict[str, str]:
        """The parameters with this winter's figures set aside, and the other's brought back."""
        other = self._other_winter
        if is_for_the_coming_winter(other) == is_for_the_coming_winter(self.parameters):
            return self.without_winter_figures
        return self.without_winter_figures | other

    @cached_property
    def without_winter_figures(self) -> dict[str, str]:
        """The parameters with this winter's figures set aside, in place of any that were."""
        own = {}
        rest = {}
        for name, value in self.parameters.items():
            if name in _OF_ONE_WINTER:
                own[name] = value
            elif name != OTHER_WINTER:
                rest[name] = value
        if "reason" in own:
            rest["reason"] = own["reason"]  # It holds until the other winter is given its own.
        if self._has_winter_figures:
            rest[OTHER_WINTER] = urlencode(own)
        return rest

    @cached_property
    def _other_winter(self) -> dict[str, str]:
        return unpack_figures(self.parameters.get(OTHER_WINTER, ""))

    @cached_property
    def _has_winter_figures(self) -> bool:
        return has_winter_figures(self.parameters)

    def _wants_other_winter(self, route: str) -> bool:
        """Return True if one page is about the charge in effect, and the other about the next."""
        is_coming = is_for_the_coming_winter(self.parameters)
        question = _get_question(route)
        if question.winter != "either":
            return is_coming != (question.winter == "coming")

        # Such a page stays with the figures that were typed, unless they were only for a forecast.
        is_from_forecast = self.route == "winter/" and route == ""
        if self._has_winter_figures and not is_from_forecast:
            return False
        other = self._other_winter
        if route != "" and has_winter_figures(other):
            return is_coming != is_for_the_coming_winter(other)
        if "charge" in self.parameters and self.route != "winter/":
            return False
        return is_coming != next_charge_is_due(self.page, self.selection.customer)

    def _get_other_date(self) -> date | None:
        return None if self.selection.date == self.page.today else self.selection.date

    @cached_property
    def _packed_figures(self) -> str:
        blanks = dict.fromkeys(PRESENTATION, "")
        return self.page.link("", self.parameters, **blanks).removeprefix("?")

    def _rates_url(self) -> str:
        customer = ""
        if has_many_classes(self.selection.schedule):
            customer = self.selection.customer.slug
        return self.page.rates_url(self._get_other_date(), customer, self._packed_figures)

    def _history_url(self) -> str:
        parameters = {"customer": self.selection.customer.slug}
        day = self._get_other_date()
        if day:
            parameters["date"] = day.isoformat()
        parameters["form"] = self._packed_figures
        return self.page.history_url(parameters)
