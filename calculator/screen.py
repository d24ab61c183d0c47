"""What every question's page has in common: a form, and beside it an answer or a doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.cache import patch_vary_headers
from django_htmx.http import push_url

from calculator.forms.controls import Field
from calculator.forms.form import Form
from calculator.navigation import CARRIED, Navigation, list_routes
from calculator.query import query_value
from calculator.visit import Reading, Visit
from calculator.winter_choice import WinterChoice, list_winter_choices
from calculator.wording.doubts import describe_doubt
from calculator.wording.estimates import NO_AMOUNT
from calculator.wording.headline import Headline
from calculator.wording.rules import list_rule_sentences
from rates.inputs.names import has_winter_figures
from rates.translation import gettext as _


class Result(NamedTuple):
    headline: Headline
    # What the page's own template shows under the headline.
    details: Mapping[str, Any]


class Obstacle(NamedTuple):
    """Why a page has no answer, where none of its fields can change that."""

    headline: Headline
    # The page to go to instead, and the words that link to it.
    route: str
    link: str


@dataclass
class Screen:
    visit: Visit
    reading: Reading
    form: Form
    result: Result | None = None
    obstacle: Obstacle | None = None
    # True if the form has done its work, so that a phone can fold it under the answer.
    can_fold: bool = False
    # True if the figures are an example's, which no other page should get.
    is_example: bool = False
    # True if the resident may choose between this winter and last winter.
    offers_both_winters: bool = False
    # Anything else that the page's template shows, with or without an answer.
    extras: dict[str, Any] = field(default_factory=dict)

    def respond(self, template: str) -> HttpResponse:
        visit = self.visit
        page = visit.page
        carried = {} if self.is_example else visit.typed
        navigation = Navigation(page, visit.route, self.reading.selection, carried)
        winters = list_winter_choices(navigation) if self.offers_both_winters else []
        page.parameters = self._list_own_parameters()

        elsewhere = self._find_redirect(navigation, winters)
        if elsewhere:
            return redirect(elsewhere)

        htmx = page.request.htmx  # type: ignore[attr-defined]
        page.is_fragment = bool(htmx) and not htmx.history_restore_request
        response = page.render(template, self._make_context(navigation, winters))
        if page.is_fragment and not visit.is_reshaping:
            push_url(response, navigation.url(visit.route))
        patch_vary_headers(response, ["HX-Request"])
        return response

    def _find_redirect(self, navigation: Navigation, winters: list[WinterChoice]) -> str:
        """Return where to go, if the form was sent only to take along what is typed in it."""
        page = self.visit.page
        route = query_value(page.request, "go")
        if "go" in page.request.GET and route in list_routes():
            return navigation.url(route)

        switch = query_value(page.request, "switch")
        if switch == page.other_language:
            parameters = {**page.parameters, CARRIED: "1"}
            return page.link(page.root + self.visit.route, parameters, lang=switch)
        for winter in winters:
            if switch == winter.name:
                return winter.url
        return ""

    def _list_own_parameters(self) -> dict[str, str]:
        """Return the parameters that give this same page again, as in the other language."""
        parameters = dict(self.visit.typed)
        if not self.is_example:
            parameters["view"] = query_value(self.visit.page.request, "view")
        if self.visit.is_reshaping:
            parameters["reshape"] = "1"
        if self.visit.has_just_arrived and self.result is None:
            parameters[CARRIED] = "1"
        return parameters

    def _make_context(self, navigation: Navigation, winters: list[WinterChoice]) -> dict[str, Any]:
        answer = self.reading.answer
        headline = self.result.headline if self.result else None
        doubt = None
        if answer and self.reading.doubt:
            doubt = describe_doubt(self.reading.doubt, answer.case, answer.billed)
            headline = Headline(NO_AMOUNT, doubt.question, after=doubt.why, tone="warm")

        usual_field = self._place_usual_field()
        has_problems = bool(self.form.problems)
        obstacle = None
        if headline is None and not has_problems:
            obstacle = self._find_obstacle()
        relabeled = self._warn_of_another_winter()
        can_fold = self.can_fold and headline is not None
        return {
            "screen": self,
            "navigation": navigation,
            "winters": winters,
            "form": self.form,
            "answer": answer,
            "headline": obstacle.headline if obstacle else headline,
            "doubt": doubt,
            "obstacle": obstacle,
            "usual_field": usual_field,
            "relabeled": relabeled,
            "folds": can_fold and not has_problems and not relabeled,
            **self.extras,
            **(self.result.details if self.result else {}),
        }

    def _place_usual_field(self) -> Field | None:
        """Return the field for usual use if it goes beside the answer, or put it in the form."""
        form = self.form
        is_wanted = form.takes_usual_use or "usual" in form.controls.errors
        if self.result is None or "usual" in form.controls.errors:
            if is_wanted:
                form.last.append(form.make_usual_field())
            return None
        if is_wanted or self.result.headline.grounds.can_be_corrected_by_usual_use:
            return form.make_usual_field()
        return None

    def _find_obstacle(self) -> Obstacle | None:
        if self.obstacle:
            return self.obstacle
        if not self.form.refuses_blanks or not self.reading.reader.errors:
            return None
        if self.form.winter and not self.form.winter.rows:
            why = _("Enter your usual use for an estimate of the charge that it will set.")
            return explain_no_bill_yet(why)
        # Any other error with no field is for a figure that only a lapsed average needs.
        return explain_no_average()

    def _warn_of_another_winter(self) -> str:
        # `typed_for` is the winter that the form showed when the figures were typed.
        typed_for = query_value(self.visit.page.request, "typed_for")
        winter_form = self.form.winter
        if not typed_for or winter_form is None or not has_winter_figures(self.visit.typed):
            return ""
        if typed_for == str(winter_form.winter.starts.year):
            return ""
        return _("That is another winter. Check that your numbers belong to the months now shown.")

    def list_rule_sentences(self) -> list[str]:
        selection = self.reading.selection
        return list_rule_sentences(selection.schedule, selection.customer, self.visit.page.utility)


def explain_no_winter() -> Obstacle:
    return _refuse(_("No winter sets the sewer charge for this kind of account."))


def explain_no_average() -> Obstacle:
    return _refuse(_("These numbers give no average that counts, so there is nothing to price."))


def explain_no_bill_yet(why: str) -> Obstacle:
    headline = Headline(NO_AMOUNT, _("This winter has no bill yet"), after=why)
    return Obstacle(headline, "winter/", _("See what more water costs"))


def _refuse(why: str) -> Obstacle:
    headline = Headline(NO_AMOUNT, _("This page does not apply"), after=why)
    return Obstacle(headline, "", _("Calculate my bill"))
