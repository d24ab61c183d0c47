"""What every question's page does: read the address, draw its form, and answer it."""

from typing import Any, ClassVar

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.cache import patch_vary_headers
from django_htmx.http import push_url

from calculator.answer import Answer, answer_to
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.forms.unit_change import with_unit
from calculator.navigation import (
    OTHER_WINTER,
    Navigation,
    has_winter_figures,
    is_for_the_coming_winter,
)
from calculator.page import UtilityPage
from calculator.query import parameters_of, query_value
from calculator.wording.doubts import worded_doubt
from calculator.wording.rules import class_sentences
from rates.calendar import winter_on
from rates.engine.units import UNITS
from rates.inputs.names import FIGURES, QUESTIONS, Value
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.translation import gettext as _

_FIGURES = frozenset(FIGURES)
_ROUTES = ("", "check/", "winter/", "leak/", "new/", "plan/", "rates/", "history/")


class Question:
    """`typed` is what the form holds and links carry. `reading` is what the engine is given."""

    route: ClassVar[str]
    template: ClassVar[str]
    # The further questions' parameters that this page reads. It only carries the others.
    reads: ClassVar[tuple[str, ...]] = ()
    needs_a_winter: ClassVar[bool] = False

    def __init__(self, page: UtilityPage) -> None:
        self.page = page
        # `reshape` asks for the form to suit a changed choice, with no figure checked.
        self.is_reshaping = "reshape" in page.request.GET
        self.is_submitted = "typed_in" in page.request.GET and not self.is_reshaping
        self.typed = _typed(page, self.is_reshaping)
        self.settle()
        self.reader = Reader(page.utility, self.reading())
        self.selection = read_selection(self.reader, page.today)
        self.applies = not self.needs_a_winter or self.selection.customer.average is not None
        self.answer: Answer | None = None
        if self.applies and not self.is_reshaping and self.is_asked():
            self.answer, _errors = answer_to(self.reader, self.selection, page.today)

    @classmethod
    def view(cls, page: UtilityPage) -> HttpResponse:
        return cls(page).respond()

    def settle(self) -> None:
        """Fill in `typed` where the page takes something for granted."""

    def reading(self) -> dict[str, Value]:
        reading: dict[str, Value] = {
            name: value
            for name, value in self.typed.items()
            if name not in QUESTIONS or name.startswith(self.reads)
        }
        if self.typed.get("charge") == "next" and self._has_bills_to_come():
            reading["projection"] = "1"
        return reading

    def is_asked(self) -> bool:
        return self.is_submitted or self.has_figures

    def form(self) -> Form:
        raise NotImplementedError

    def shown(self) -> dict[str, Any] | None:
        """What the template needs for the answer. None where there is no answer to show."""
        raise NotImplementedError

    @property
    def folds(self) -> bool:
        """Whether the form has done its work, so that a phone can fold it under the answer."""
        return False

    @property
    def has_figures(self) -> bool:
        return not _FIGURES.isdisjoint(self.typed)

    def selected(self) -> Selection:
        """By `typed` alone, for settling what the page itself reads."""
        return read_selection(Reader(self.page.utility, self.typed), self.page.today)

    def _has_bills_to_come(self) -> bool:
        if self.typed.get("date"):
            return False
        selection = self.selected()
        winter = winter_on(self.page.utility, selection.customer, selection.date)
        return winter is not None and winter.bills[-1].month > self.page.today

    def new_form(self, asks: Asks) -> Form:
        """Arriving from another page, a figure that is still blank is no mistake."""
        page, reader = self.page, self.reader
        errors = {
            name: found
            for name, found in reader.errors.items()
            if reader.text(name) or (self.refuses_blanks() and name not in self.typed)
        }
        held = {name: value for name, value in self.typed.items() if value}
        if held.get("as_of") == page.today.isoformat():
            del held["as_of"]
        return Form(page.utility, self.selection, held, errors, page.today, asks)

    def refuses_blanks(self) -> bool:
        return self.is_submitted

    def ask_for_winter(self, form: Form) -> None:
        is_projected = self.reader.text("projection") == "1"
        form.ask_for_winter(self.page.today if is_projected else None)

    def carried(self) -> dict[str, str]:
        """With an answer the day is pinned, so that the address gives it again on another day."""
        carried = {name: value for name, value in self.typed.items() if value}
        if self.answer and self.has_figures and not carried.keys() & {"date", "as_of"}:
            carried["as_of"] = self.page.today.isoformat()
        return carried

    def respond(self) -> HttpResponse:
        page, request = self.page, self.page.request
        self.navigation = Navigation(page, self.route, self.selection, self.carried())
        if "go" in request.GET and (route := query_value(request, "go")) in _ROUTES:
            return redirect(self.navigation.url(route))
        address = self.navigation.url(self.route)
        page.parameters = self.own_parameters()
        htmx = request.htmx  # type: ignore[attr-defined]
        page.is_fragment = bool(htmx) and not htmx.history_restore_request
        response = page.render(self.template, self._context())
        if page.is_fragment and not self.is_reshaping:
            push_url(response, address)
        patch_vary_headers(response, ["HX-Request"])
        return response

    def own_parameters(self) -> dict[str, str]:
        """Those that give this same page again, as in the other language."""
        kept = {"view": query_value(self.page.request, "view")}
        return self.carried() | kept | {"reshape": "1" if self.is_reshaping else ""}

    def _context(self) -> dict[str, Any]:
        form, answer = self.form(), self.answer
        doubt, shown = None, None
        if answer and answer.open_doubt and self.has_figures:
            doubt = worded_doubt(answer.open_doubt, self.page.utility, answer.billed)
        elif self.applies and not self.is_reshaping:
            shown = self.shown()
        has_answer = bool(doubt) or shown is not None
        return {
            "question": self,
            "navigation": self.navigation,
            "form": form,
            "answer": answer,
            "doubt": doubt,
            "has_answer": has_answer,
            "obstacle": "" if has_answer or form.problems else self._obstacle(),
            "relabelled": self._relabelled(form),
        } | (shown or {})

    def rule_sentences(self) -> list[str]:
        return class_sentences(self.selection.customer, self.page.utility)

    def _obstacle(self) -> str:
        """Why there is no answer, where no field on this page can mend that."""
        if not self.applies:
            return _("This kind of account is billed on its own use, so no winter counts.")
        if self.gives_no_average():
            return _("These figures give no average that counts, so there is nothing to price.")
        return ""

    def gives_no_average(self) -> bool:
        """Asked only where the page has no answer, and no field to point at."""
        return self.refuses_blanks() and bool(self.reader.errors)

    def _relabelled(self, form: Form) -> str:
        """`typed_for` is the winter that the form showed when the figures were typed."""
        typed_for = query_value(self.page.request, "typed_for")
        if not (typed_for and form.winter and has_winter_figures(self.typed)):
            return ""
        if typed_for == str(form.winter.winter.starts.year):
            return ""
        return _("That is another winter. Check that your figures belong to the months now shown.")

    @property
    def is_coming(self) -> bool:
        return is_for_the_coming_winter(self.typed)


def _typed(page: UtilityPage, is_reshaping: bool) -> dict[str, str]:
    """`typed_in` is the unit that the form showed, which the resident may just have changed."""
    parameters = parameters_of(page.request)
    shown = Reader(page.utility, {"unit": query_value(page.request, "typed_in")})
    old, new = shown.choice("unit", UNITS), Reader(page.utility, parameters).unit
    if old and old != new:
        parameters |= with_unit(page.utility, parameters, old, new, every_figure=is_reshaping)
    if parameters.get("charge") == "now":
        parameters.pop("projection", None)
    parameters[OTHER_WINTER] = query_value(page.request, OTHER_WINTER)
    return {name: value for name, value in parameters.items() if value}
