"""The way from one question to another, with the figures carried along in the address."""

from datetime import date
from typing import NamedTuple
from urllib.parse import parse_qsl

from django.utils.functional import cached_property

from calculator.other_winters import (
    OTHER_WINTER,
    Which,
    identify_winter,
    switch_winter,
    unpack_other_winters,
)
from calculator.page import UtilityPage
from calculator.questions.registry import list_questions
from rates.calendar import next_to_start, winter_on
from rates.engine import CustomerClass
from rates.inputs.names import PRESENTATION, Parameters, has_winter_figures, is_parameter
from rates.inputs.selection import Selection
from rates.ratefile.schema import Schedule
from rates.translation import gettext as _
from rates.translation import localized

# It marks figures that were typed on another page, and so may not be all that this one needs.
CARRIED = "carried"
# With one of these, the front page's address is an old link to the check, unless it has `view`.
CHECKED = ("billed", "last_average", "last_billed")
# This stands for the check, where it is offered in place of the winter that is being asked for.
_FROM_ONE_BILL = "one-bill"
_MOST_CLASSES_ON_A_PAGE = 10


class Destination(NamedTuple):
    route: str
    url: str
    tab: str
    title: str
    hint: str


def list_routes() -> list[str]:
    """Return the pages to which typed figures can be carried."""
    return [
        *(question.route for question in list_questions()),
        "rates/",
        "history/",
        _FROM_ONE_BILL,
    ]


def has_many_classes(schedule: Schedule) -> bool:
    """Return True if the rates page shows this schedule's classes one at a time."""
    return len(schedule.classes) > _MOST_CLASSES_ON_A_PAGE


def next_charge_is_due(page: UtilityPage, customer: CustomerClass) -> bool:
    """Once the month of a winter's last bill has begun, most come for the charge that it sets."""
    winter = winter_on(page.utility, customer, page.today)
    return winter is not None and next_to_start(winter, page.today).bills[-1].month <= page.today


def unpack_figures(query: str) -> dict[str, str]:
    """Return the figures that a page with no form of its own was given to hand back."""
    pairs = parse_qsl(query)
    return {name: value for name, value in pairs if is_parameter(name) or name == OTHER_WINTER}


def _has_an_amount(parameters: Parameters) -> bool:
    return bool(parameters.get("billed") or parameters.get("last_billed"))


class Navigation:
    def __init__(
        self, page: UtilityPage, route: str, selection: Selection, parameters: Parameters
    ) -> None:
        self.page = page
        self.route = route
        self.selection = selection
        self.parameters = parameters
        self._winter = identify_winter(parameters)
        self._by_winter = {self._winter: parameters}

    def url(self, route: str, **changes: str) -> str:
        """Return that page's address, with what has been typed here."""
        if route == "rates/":
            return self._rates_url()
        if route == "history/":
            return self._history_url()
        if route == _FROM_ONE_BILL:
            parameters = self._bring_winter(self._find_bill_in_hand())
            return self.link("check/", parameters, is_carried=True)

        parameters = self.parameters
        if route != self.route:
            parameters = self._bring_winter(self._choose_winter(route))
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

    def switch_to(self, winter: Which) -> Parameters:
        """Return what has been typed, with this page's winter set aside for another."""
        return switch_winter(self.parameters, winter, is_past=self._is_about_a_past_winter())

    def _is_about_a_past_winter(self) -> bool:
        if self._winter != "dated":
            return False
        winter = winter_on(self.page.utility, self.selection.customer, self.selection.date)
        return winter is not None and winter.last_day < self.page.today

    def _choose_winter(self, route: str) -> Which:
        """Return the winter that another page should open on."""
        question = next(each for each in list_questions() if each.route == route)
        if question.winter == "coming":
            return "coming"
        if question.winter == "now":
            return self._find_bill_in_hand()
        if question.winter == "billed":
            return self._find_bill_with_an_amount()

        # Such a page stays with the figures that were typed, if they are for a charge that it has.
        is_front_page = route == ""
        if is_front_page and self._winter == "last":
            return self._find_bill_in_hand()
        is_from_forecast = self.route == "winter/"
        if self._has_winter_figures and not (is_from_forecast and is_front_page):
            return self._winter

        if not is_front_page:
            for winter, own in reversed(unpack_other_winters(self.parameters).items()):
                if has_winter_figures(own):
                    return winter
            if not self.selection.customer.in_season(self.selection.date):
                return "coming"  # No winter sets that bill, so its date points to none.

        is_chosen = "charge" in self.parameters or self._winter == "dated"
        if is_chosen and not is_from_forecast:
            return self._winter
        if next_charge_is_due(self.page, self.selection.customer):
            return "coming"
        return self._find_bill_in_hand()

    def _find_bill_in_hand(self) -> Which:
        """Return the winter of the latest bill that was asked about, with or without a date."""
        for winter in (self._winter, *reversed(unpack_other_winters(self.parameters))):
            if winter in ("now", "dated"):
                return winter
        return "now"

    def _find_bill_with_an_amount(self) -> Which:
        """Go back to a dated bill that was set aside, unless another amount was typed since."""
        dated_bill = unpack_other_winters(self.parameters).get("dated", {})
        if _has_an_amount(dated_bill) and not _has_an_amount(self.parameters):
            return "dated"
        return self._find_bill_in_hand()

    def _bring_winter(self, winter: Which) -> Parameters:
        # A page has several links to each winter, so each is prepared only once.
        if winter not in self._by_winter:
            self._by_winter[winter] = self.switch_to(winter)
        return self._by_winter[winter]

    @cached_property
    def _has_winter_figures(self) -> bool:
        return has_winter_figures(self.parameters)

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
