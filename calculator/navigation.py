"""The links between a utility's pages, which carry the typed numbers along in the address."""

from datetime import date
from typing import NamedTuple
from urllib.parse import parse_qsl

from django.utils.functional import cached_property

from calculator.other_winters import (
    OTHER_WINTER,
    WinterKey,
    identify_winter_from_parameters,
    swap_parameters_to_other_winter,
    unpack_set_aside_winter_inputs,
)
from calculator.page import UtilityPage
from calculator.questions.registry import list_resident_question_pages
from rates.calendar import next_to_start, winter_on
from rates.engine import CustomerClass
from rates.inputs.names import PRESENTATION, Parameters, has_winter_figures, is_parameter
from rates.inputs.selection import Selection
from rates.ratefile.schema import Schedule
from rates.translation import gettext as _
from rates.translation import localized

# This parameter marks numbers that were typed on another page, so some fields may still be blank.
CARRIED = "carried"
# The front page shows the check page if it gets any of these parameters without `view`, because
# old links to the check have that form.
CHECK_PARAMETERS = ("billed", "last_average", "last_billed")
# This alias leads to the check page, for a resident who has one bill and not the winter's bills.
_FROM_ONE_BILL = "one-bill"
_MOST_CLASSES_ON_A_PAGE = 10


class Destination(NamedTuple):
    route: str
    url: str
    tab: str
    title: str
    hint: str


def list_routes_that_carry_inputs() -> list[str]:
    """Return the routes of the pages to which typed numbers can be carried."""
    return [
        *(question.route for question in list_resident_question_pages()),
        "rates/",
        "history/",
        _FROM_ONE_BILL,
    ]


def has_too_many_classes_for_one_page(schedule: Schedule) -> bool:
    """Return True if the rates page shows this schedule's classes one at a time."""
    return len(schedule.classes) > _MOST_CLASSES_ON_A_PAGE


def should_default_to_next_charge(page: UtilityPage, customer: CustomerClass) -> bool:
    """Return True once the month of the coming winter's last bill has begun.

    From then on, most residents want the charge that this winter will set.
    """
    winter = winter_on(page.utility, customer, page.today)
    return winter is not None and next_to_start(winter, page.today).bills[-1].month <= page.today


def parse_carried_calculator_inputs(query: str) -> dict[str, str]:
    """Return the typed numbers in a query that a page without a form carries for the calculator."""
    pairs = parse_qsl(query)
    return {name: value for name, value in pairs if is_parameter(name) or name == OTHER_WINTER}


def _has_amount_billed_parameter(parameters: Parameters) -> bool:
    return bool(parameters.get("billed") or parameters.get("last_billed"))


class Navigation:
    def __init__(
        self, page: UtilityPage, route: str, selection: Selection, parameters: Parameters
    ) -> None:
        self.page = page
        self.route = route
        self.selection = selection
        self.parameters = parameters
        self._winter = identify_winter_from_parameters(parameters)
        self._by_winter = {self._winter: parameters}

    def get_page_url(self, route: str, **changes: str) -> str:
        """Return the address of the page at `route`, with the numbers typed on this page."""
        if route == "rates/":
            return self._get_rates_url()
        if route == "history/":
            return self._get_history_url()
        if route == _FROM_ONE_BILL:
            parameters = self._get_parameters_for_winter(self._find_winter_of_latest_bill())
            return self.make_url("check/", parameters, is_carried=True)

        parameters = self.parameters
        if route != self.route:
            parameters = self._get_parameters_for_winter(self._choose_winter_for_route(route))
        return self.make_url(route, {**parameters, **changes}, is_carried=route != self.route)

    def make_url(self, route: str, parameters: Parameters, *, is_carried: bool) -> str:
        marks = {}
        if is_carried and parameters:
            marks[CARRIED] = "1"
        if not route and any(parameters.get(name) for name in CHECK_PARAMETERS):
            marks["view"] = "bill"
        return self.page.make_url(self.page.root + route, parameters, **marks)

    def list_pages_for_account(self) -> list[Destination]:
        destinations = []
        for question in list_resident_question_pages():
            link = question.describe_link(self.page, self.selection)
            if link:
                destinations.append(
                    Destination(question.route, self.get_page_url(question.route), *link)
                )

        citation = localized(self.selection.schedule, "citation")
        rates = Destination(
            "rates/", self._get_rates_url(), _("Rates"), _("Rates and rules"), citation
        )
        return [*destinations, rates]

    def switch_to_winter(self, winter: WinterKey) -> Parameters:
        """Return the parameters with this winter's numbers set aside, and `winter`'s restored."""
        return swap_parameters_to_other_winter(
            self.parameters, winter, is_past=self._is_about_a_past_winter()
        )

    def _is_about_a_past_winter(self) -> bool:
        if self._winter != "dated":
            return False
        winter = winter_on(self.page.utility, self.selection.customer, self.selection.date)
        return winter is not None and winter.last_day < self.page.today

    def _choose_winter_for_route(self, route: str) -> WinterKey:
        """Return the winter that another page should open on."""
        question = next(each for each in list_resident_question_pages() if each.route == route)
        if question.winter == "coming":
            return "coming"
        if question.winter == "now":
            return self._find_winter_of_latest_bill()
        if question.winter == "billed":
            return self._find_winter_of_typed_amount()

        # A page that takes either winter keeps the typed numbers, if it can show their winter.
        is_front_page = route == ""
        if is_front_page and self._winter == "last":
            return self._find_winter_of_latest_bill()
        is_from_forecast = self.route == "winter/"
        if self._has_winter_numbers and not (is_from_forecast and is_front_page):
            return self._winter

        if not is_front_page:
            for winter, own in reversed(unpack_set_aside_winter_inputs(self.parameters).items()):
                if has_winter_figures(own):
                    return winter
            if not self.selection.customer.in_season(self.selection.date):
                # No winter sets a bill that is out of season, so its date selects no winter.
                return "coming"

        is_chosen = "charge" in self.parameters or self._winter == "dated"
        if is_chosen and not is_from_forecast:
            return self._winter
        if should_default_to_next_charge(self.page, self.selection.customer):
            return "coming"
        return self._find_winter_of_latest_bill()

    def _find_winter_of_latest_bill(self) -> WinterKey:
        """Return the winter of the latest bill that was asked about, with or without a date."""
        for winter in (self._winter, *reversed(unpack_set_aside_winter_inputs(self.parameters))):
            if winter in ("now", "dated"):
                return winter
        return "now"

    def _find_winter_of_typed_amount(self) -> WinterKey:
        """Return the winter of a set-aside bill with an amount, unless this page has an amount."""
        dated_bill = unpack_set_aside_winter_inputs(self.parameters).get("dated", {})
        if _has_amount_billed_parameter(dated_bill) and not _has_amount_billed_parameter(
            self.parameters
        ):
            return "dated"
        return self._find_winter_of_latest_bill()

    def _get_parameters_for_winter(self, winter: WinterKey) -> Parameters:
        # A page has several links to each winter, so each is prepared only once.
        if winter not in self._by_winter:
            self._by_winter[winter] = self.switch_to_winter(winter)
        return self._by_winter[winter]

    @cached_property
    def _has_winter_numbers(self) -> bool:
        return has_winter_figures(self.parameters)

    def _get_date_unless_today(self) -> date | None:
        if self.selection.date == self.page.today:
            return None
        return self.selection.date

    @cached_property
    def _typed_inputs_query_string(self) -> str:
        blanks = dict.fromkeys(PRESENTATION, "")
        return self.page.make_url("", self.parameters, **blanks).removeprefix("?")

    def _get_rates_url(self) -> str:
        customer = ""
        if has_too_many_classes_for_one_page(self.selection.schedule):
            customer = self.selection.customer.slug
        return self.page.get_rates_url(
            self._get_date_unless_today(), customer, self._typed_inputs_query_string
        )

    def _get_history_url(self) -> str:
        parameters = {"customer": self.selection.customer.slug}
        day = self._get_date_unless_today()
        if day:
            parameters["date"] = day.isoformat()
        parameters["form"] = self._typed_inputs_query_string
        return self.page.get_history_url(parameters)
