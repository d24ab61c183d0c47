"""The `Screen`, which renders a question's page: a form, with an answer or a doubt beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.cache import patch_vary_headers
from django_htmx.http import push_url

from calculator.forms.controls import Field
from calculator.forms.form import Form
from calculator.navigation import CARRIED, Navigation, list_routes_that_carry_inputs
from calculator.query import get_query_value
from calculator.visit import ParsedInputs, Visit
from calculator.winter_choice import WinterChoice, list_this_and_last_winter_tabs
from calculator.wording.doubts import build_clarifying_question
from calculator.wording.estimates import NO_AMOUNT
from calculator.wording.headline import Headline
from calculator.wording.rules import list_class_billing_rule_sentences
from rates.inputs.names import has_winter_figures
from rates.translation import gettext as _


class Result(NamedTuple):
    headline: Headline
    # The page's template gets `details` as context, and shows them under the headline.
    details: Mapping[str, Any]


class Obstacle(NamedTuple):
    """The reason that a page has no answer, when no field on the page could fix that."""

    headline: Headline
    # `route` is the page to go to instead, and `link` is the text of the link to that page.
    route: str
    link: str


@dataclass
class Screen:
    visit: Visit
    parsed: ParsedInputs
    form: Form
    result: Result | None = None
    obstacle: Obstacle | None = None
    # If the form needs nothing more, a phone can collapse it under the answer.
    can_fold: bool = False
    # An example's numbers are not carried to other pages.
    is_example: bool = False
    # Some pages let the resident switch between this winter and last winter.
    offers_both_winters: bool = False
    # The page's template gets `extras` as context, with or without an answer.
    extras: dict[str, Any] = field(default_factory=dict)

    def respond(self, template: str) -> HttpResponse:
        visit = self.visit
        page = visit.page
        carried = visit.typed
        if self.is_example:
            carried = {}
        navigation = Navigation(page, visit.route, self.parsed.selection, carried)
        winters = []
        if self.offers_both_winters:
            winters = list_this_and_last_winter_tabs(navigation)
        page.parameters = self._list_parameters_of_this_page()

        redirect_url = self._find_redirect_url(navigation, winters)
        if redirect_url:
            return redirect(redirect_url)

        htmx = page.request.htmx  # type: ignore[attr-defined]
        page.is_fragment = bool(htmx) and not htmx.history_restore_request
        response = page.render(template, self._make_context(navigation, winters))
        if page.is_fragment and not visit.is_reshaping:
            push_url(response, navigation.get_page_url(visit.route))
        patch_vary_headers(response, ["HX-Request"])
        return response

    def _find_redirect_url(self, navigation: Navigation, winters: list[WinterChoice]) -> str:
        """Return where to redirect, if the form was sent to change the page, language or winter."""
        page = self.visit.page
        route = get_query_value(page.request, "go")
        if "go" in page.request.GET and route in list_routes_that_carry_inputs():
            return navigation.get_page_url(route)

        switch = get_query_value(page.request, "switch")
        if switch == page.other_language:
            parameters = {**page.parameters, CARRIED: "1"}
            return page.make_url(page.root + self.visit.route, parameters, lang=switch)
        for winter in winters:
            if switch == winter.name:
                return winter.url
        return ""

    def _list_parameters_of_this_page(self) -> dict[str, str]:
        """Return the parameters that reproduce this page, for the link to the other language."""
        parameters = dict(self.visit.typed)
        if not self.is_example:
            parameters["view"] = get_query_value(self.visit.page.request, "view")
        if self.visit.is_reshaping:
            parameters["reshape"] = "1"
        if self.visit.has_just_arrived and self.result is None:
            parameters[CARRIED] = "1"
        return parameters

    def _make_context(self, navigation: Navigation, winters: list[WinterChoice]) -> dict[str, Any]:
        answer = self.parsed.answer
        headline = None
        details: Mapping[str, Any] = {}
        if self.result:
            headline = self.result.headline
            details = self.result.details

        doubt = None
        if answer and self.parsed.doubt:
            doubt = build_clarifying_question(self.parsed.doubt, answer.case, answer.billed)
            headline = Headline(NO_AMOUNT, doubt.question, after=doubt.why, tone="warm")

        usual_field = self._position_usual_use_field()
        has_problems = bool(self.form.problems)
        obstacle = None
        if headline is None and not has_problems:
            obstacle = self._find_why_page_cannot_answer()
        relabeled = self._warn_if_typed_for_another_winter()
        can_fold = self.can_fold and headline is not None
        if obstacle:
            headline = obstacle.headline
        return {
            "screen": self,
            "navigation": navigation,
            "winters": winters,
            "form": self.form,
            "answer": answer,
            "headline": headline,
            "doubt": doubt,
            "obstacle": obstacle,
            "usual_field": usual_field,
            "relabeled": relabeled,
            "folds": can_fold and not has_problems and not relabeled,
            **self.extras,
            **details,
        }

    def _position_usual_use_field(self) -> Field | None:
        """Return the usual-use field if it belongs beside the answer.

        If the field belongs in the form instead, add it there and return None.
        """
        form = self.form
        is_wanted = form.takes_usual_use or "usual" in form.controls.errors
        if self.result is None or "usual" in form.controls.errors:
            if is_wanted:
                form.last.append(form.make_usual_use_field())
            return None
        if is_wanted or self.result.headline.grounds.can_be_corrected_by_usual_use:
            return form.make_usual_use_field()
        return None

    def _find_why_page_cannot_answer(self) -> Obstacle | None:
        if self.obstacle:
            return self.obstacle
        if not self.form.refuses_blanks or not self.parsed.reader.errors:
            return None
        if self.form.winter and not self.form.winter.rows:
            why = _("Enter your usual use for an estimate of the charge that it will set.")
            return explain_winter_has_no_bill_yet(why)
        # Any other error without a field is for an input that is needed only if no average counts.
        return explain_inputs_give_no_average()

    def _warn_if_typed_for_another_winter(self) -> str:
        # `typed_for` is the winter that the form showed when the numbers were typed.
        typed_for = get_query_value(self.visit.page.request, "typed_for")
        winter_form = self.form.winter
        if not typed_for or winter_form is None or not has_winter_figures(self.visit.typed):
            return ""
        if typed_for == str(winter_form.winter.starts.year):
            return ""
        return _("That is another winter. Check that your numbers belong to the months now shown.")

    def list_rule_sentences(self) -> list[str]:
        selection = self.parsed.selection
        return list_class_billing_rule_sentences(
            selection.schedule, selection.customer, self.visit.page.utility
        )


def explain_class_has_no_winter_average() -> Obstacle:
    return _explain_that_page_does_not_apply(
        _("No winter sets the sewer charge for this kind of account.")
    )


def explain_inputs_give_no_average() -> Obstacle:
    return _explain_that_page_does_not_apply(
        _("These numbers give no average that counts, so there is nothing to price.")
    )


def explain_winter_has_no_bill_yet(why: str) -> Obstacle:
    headline = Headline(NO_AMOUNT, _("This winter has no bill yet"), after=why)
    return Obstacle(headline, "winter/", _("See what more water costs"))


def _explain_that_page_does_not_apply(why: str) -> Obstacle:
    headline = Headline(NO_AMOUNT, _("This page does not apply"), after=why)
    return Obstacle(headline, "", _("Calculate my bill"))
