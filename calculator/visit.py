"""One visit to a question's page: what its address holds, and how that is read."""

from collections.abc import Collection
from typing import NamedTuple

from calculator.answer import Answer, answer_to
from calculator.cases.doubts import Doubt
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.forms.unit_change import with_unit
from calculator.navigation import OTHER_WINTER
from calculator.page import UtilityPage
from calculator.query import parameters_of, query_value
from rates.calendar import winter_on
from rates.engine.units import UNITS
from rates.inputs.names import FIGURES, QUESTIONS, Value
from rates.inputs.reader import Errors, Reader
from rates.inputs.selection import Selection, read_selection

_FIGURES = frozenset(FIGURES)
_QUESTIONS = frozenset(QUESTIONS)


class Reading(NamedTuple):
    """What a page made of its inputs."""

    reader: Reader
    selection: Selection
    answer: Answer | None
    # A question for the resident, which is shown in place of the answer.
    doubt: Doubt | None
    # False while the page has a doubt to settle, or is only redrawing its form.
    is_ready: bool


class Visit:
    def __init__(self, page: UtilityPage, route: str) -> None:
        self.page = page
        self.route = route
        # `reshape` asks for the form to suit a changed choice, with no figure checked.
        self.is_reshaping = "reshape" in page.request.GET
        self.is_submitted = "typed_in" in page.request.GET and not self.is_reshaping
        # This is what the form holds and what links carry.
        self.typed = _read_address(page, self.is_reshaping)

    @property
    def has_figures(self) -> bool:
        return not _FIGURES.isdisjoint(self.typed)

    def has_any(self, *names: str) -> bool:
        return any(name in self.typed for name in names)

    def select(self) -> Selection:
        """Return the selection that was typed, before the page takes anything for granted."""
        return read_selection(Reader(self.page.utility, self.typed), self.page.today)

    def enter_each_bill(self) -> None:
        """Go by the winter's bills or readings, for a page that cannot work from an average."""
        if self.typed.get("entry") == "average" or "average" in self.typed:
            self.typed["entry"] = "readings" if "read_start" in self.typed else "bills"

    def make_inputs(
        self, questions: tuple[str, ...] = (), ignored: Collection[str] = ()
    ) -> dict[str, Value]:
        """Return what was typed, with only the further questions whose names start as given."""
        inputs: dict[str, Value] = {}
        for name, value in self.typed.items():
            is_for_another_page = name in _QUESTIONS and not name.startswith(questions)
            if name not in ignored and not is_for_another_page:
                inputs[name] = value
        if self._has_bills_to_come():
            inputs["projection"] = "1"
        return inputs

    def _has_bills_to_come(self) -> bool:
        if self.typed.get("charge") != "next" or "date" in self.typed:
            return False
        selection = self.select()
        winter = winter_on(self.page.utility, selection.customer, selection.date)
        return winter is not None and winter.bills[-1].month > self.page.today

    def read(
        self, inputs: dict[str, Value], *, wants_answer: bool, errors: Errors | None = None
    ) -> Reading:
        """Read the inputs. `errors` holds any that the page has already found for itself."""
        reader = Reader(self.page.utility, inputs)
        selection = read_selection(reader, self.page.today)
        reader.errors.update(errors or {})
        answer = None
        if wants_answer and not self.is_reshaping:
            answer, _errors = answer_to(reader, selection, self.page.today)

        doubt = None
        if answer and self.has_figures:
            doubt = answer.open_doubt
        is_ready = doubt is None and not self.is_reshaping
        return Reading(reader, selection, answer, doubt, is_ready)

    def make_form(self, reading: Reading, asks: Asks, *, refuses_blanks: bool) -> Form:
        """Return an empty form. Someone who has just arrived has made no mistake by a blank."""
        page = self.page
        errors = {}
        for name, messages in reading.reader.errors.items():
            if reading.reader.text(name) or (refuses_blanks and name not in self.typed):
                errors[name] = messages

        held = dict(self.typed)
        if held.get("as_of") == page.today.isoformat():
            del held["as_of"]
        is_projection = reading.reader.text("projection") == "1"
        form = Form(page.utility, reading.selection, held, errors, page.today, asks, is_projection)
        form.refuses_blanks = refuses_blanks
        return form

    def pin_today(self) -> None:
        """Add today's date to the links, so that they give the same answer on another day."""
        if self.has_figures and not self.has_any("date", "as_of"):
            self.typed["as_of"] = self.page.today.isoformat()


def _read_address(page: UtilityPage, is_reshaping: bool) -> dict[str, str]:
    parameters = parameters_of(page.request)

    # `typed_in` is the unit that the form showed, which the resident may just have changed.
    shown = Reader(page.utility, {"unit": query_value(page.request, "typed_in")})
    old_unit = shown.choice("unit", UNITS)
    new_unit = Reader(page.utility, parameters).unit
    if old_unit and old_unit != new_unit:
        parameters |= with_unit(page.utility, parameters, old_unit, new_unit, is_reshaping)

    if parameters.get("charge") == "now":
        parameters.pop("projection", None)
    parameters[OTHER_WINTER] = query_value(page.request, OTHER_WINTER)
    return {name: value for name, value in parameters.items() if value}
