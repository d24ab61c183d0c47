"""What every question's page has in common: a form, and beside it an answer or a doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.cache import patch_vary_headers
from django_htmx.http import push_url

from calculator.forms.form import Form
from calculator.navigation import Navigation, list_routes
from calculator.query import query_value
from calculator.visit import Reading, Visit
from calculator.wording.doubts import worded_doubt
from calculator.wording.rules import class_sentences
from rates.inputs.names import has_winter_figures
from rates.translation import gettext as _


@dataclass
class Screen:
    visit: Visit
    reading: Reading
    form: Form
    # What the page's template needs for its answer. None where there is no answer to show.
    result: Mapping[str, Any] | None = None
    # Why there is no answer, where no field on this page can change that.
    obstacle: str = ""
    # True if the form has done its work, so that a phone can fold it under the answer.
    can_fold: bool = False
    # True if the figures are an example's, which no other page should get.
    is_example: bool = False
    # Anything else that the page's template shows, with or without an answer.
    extras: Mapping[str, Any] = field(default_factory=dict)

    def respond(self, template: str) -> HttpResponse:
        visit = self.visit
        page = visit.page
        carried = {} if self.is_example else visit.typed
        navigation = Navigation(page, visit.route, self.reading.selection, carried)

        destination = query_value(page.request, "go")
        if "go" in page.request.GET and destination in list_routes():
            return redirect(navigation.url(destination))

        page.parameters = self._list_own_parameters()
        htmx = page.request.htmx  # type: ignore[attr-defined]
        page.is_fragment = bool(htmx) and not htmx.history_restore_request
        response = page.render(template, self._make_context(navigation))
        if page.is_fragment and not visit.is_reshaping:
            push_url(response, navigation.url(visit.route))
        patch_vary_headers(response, ["HX-Request"])
        return response

    def _list_own_parameters(self) -> dict[str, str]:
        """Return the parameters that give this same page again, as in the other language."""
        parameters = dict(self.visit.typed)
        if not self.is_example:
            parameters["view"] = query_value(self.visit.page.request, "view")
        if self.visit.is_reshaping:
            parameters["reshape"] = "1"
        return parameters

    def _make_context(self, navigation: Navigation) -> dict[str, Any]:
        answer = self.reading.answer
        doubt = None
        if answer and self.reading.doubt:
            doubt = worded_doubt(self.reading.doubt, answer.case.utility, answer.billed)

        has_answer = doubt is not None or self.result is not None
        has_problems = bool(self.form.problems)
        relabeled = self._warn_of_another_winter()
        return {
            "screen": self,
            "navigation": navigation,
            "form": self.form,
            "answer": answer,
            "doubt": doubt,
            "has_answer": has_answer,
            "obstacle": "" if has_answer or has_problems else self._find_obstacle(),
            "relabeled": relabeled,
            "folds": self.can_fold and has_answer and not has_problems and not relabeled,
            **self.extras,
            **(self.result or {}),
        }

    def _find_obstacle(self) -> str:
        if self.obstacle:
            return self.obstacle
        # An error that has no field here is for a figure that only a lapsed average needs.
        if self.form.refuses_blanks and self.reading.reader.errors:
            return explain_no_average()
        return ""

    def _warn_of_another_winter(self) -> str:
        # `typed_for` is the winter that the form showed when the figures were typed.
        typed_for = query_value(self.visit.page.request, "typed_for")
        winter_form = self.form.winter
        if not typed_for or winter_form is None or not has_winter_figures(self.visit.typed):
            return ""
        if typed_for == str(winter_form.winter.starts.year):
            return ""
        return _("That is another winter. Check that your figures belong to the months now shown.")

    def list_rule_sentences(self) -> list[str]:
        selection = self.reading.selection
        return class_sentences(selection.schedule, selection.customer, self.visit.page.utility)


def explain_no_winter() -> str:
    return _("This kind of account is billed on its own use, so no winter counts.")


def explain_no_average() -> str:
    return _("These figures give no average that counts, so there is nothing to price.")
