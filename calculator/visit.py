"""One visit to a question's page: what its address holds, and how that is read."""

from collections.abc import Collection
from typing import NamedTuple

from calculator.answer import Answer, answer_to
from calculator.cases.doubts import Doubt
from calculator.cases.unit_change import keep_winters_unit, with_unit
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.navigation import CARRIED
from calculator.other_winters import OTHER_WINTER, pack_other_winters, unpack_other_winters
from calculator.page import UtilityPage
from calculator.query import parameters_of, query_value
from rates.calendar import month_end, next_to_start, winter_on
from rates.engine.units import UNITS
from rates.inputs.estimates import Estimate
from rates.inputs.names import FIGURES, QUESTIONS, Value
from rates.inputs.reader import Errors, Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Schedule

# Usual use only fills in other figures, so by itself it asks for no bill.
_FIGURES = frozenset(FIGURES) - {"usual"}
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

    @property
    def involves_a_date(self) -> bool:
        """True if a bill's date was typed, or if one is needed to correct an error."""
        return "date" in self.reader.parameters or "date" in self.reader.errors


class Visit:
    """`questions` are the starts of the names of the further questions that the page asks.

    It reads the others too, but has no field in which to correct one, so it reports no mistake.
    """

    def __init__(self, page: UtilityPage, route: str, questions: tuple[str, ...] = ()) -> None:
        self.page = page
        self.route = route
        self.questions = questions
        query = page.request.GET
        # `reshape` asks for the form to suit a changed choice, with no figure checked.
        self.is_reshaping = "reshape" in query
        self.is_submitted = "typed_in" in query and not self.is_reshaping
        self.has_just_arrived = CARRIED in query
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

    def make_inputs(self, ignored: Collection[str] = ()) -> dict[str, Value]:
        inputs: dict[str, Value] = {}
        for name, value in self.typed.items():
            if name not in ignored:
                inputs[name] = value
        if self._has_bills_to_come():
            inputs["projection"] = "1"
        return inputs

    def make_inputs_for_each_bill(self, ignored: Collection[str]) -> dict[str, Value]:
        """Return the inputs for a page that needs the winter's bills, and not their average."""
        if self.typed.get("entry") == "average" and "average" not in self.typed:
            del self.typed["entry"]
        inputs = self.make_inputs((*ignored, "average"))
        if inputs.get("entry") == "average":
            del inputs["entry"]
        return inputs

    def _has_bills_to_come(self) -> bool:
        if self.typed.get("charge") != "next" or "date" in self.typed:
            return False
        # A shared link still gives the answer of the day on which it was made.
        today = Reader(self.page.utility, self.typed).date("as_of") or self.page.today
        winter = winter_on(self.page.utility, self.select().customer, today)
        if winter is None:
            return False
        return today <= month_end(next_to_start(winter, today).bills[-1].month)

    def read(
        self,
        inputs: dict[str, Value],
        *,
        wants_answer: bool,
        errors: Errors | None = None,
        estimated: tuple[Estimate, ...] = (),
        schedule: Schedule | None = None,
    ) -> Reading:
        """Read the inputs. `errors` holds any that the page has already found for itself.

        With a schedule, the bill is for the very date in the inputs, even in a projection.
        """
        reader = Reader(self.page.utility, inputs, estimated)
        selection = read_selection(reader, self.page.today, schedule)
        reader.errors.update(errors or {})
        answer = None
        if wants_answer and not self.is_reshaping:
            answer, _errors = answer_to(reader, selection, self.page.today)
        for name in _QUESTIONS.intersection(reader.errors):
            if not self._asks(name):
                del reader.errors[name]

        doubt = self._find_doubt(answer) if answer else None
        is_ready = doubt is None and not self.is_reshaping
        return Reading(reader, selection, answer, doubt, is_ready)

    def _asks(self, name: str) -> bool:
        return name.startswith(self.questions)

    def _find_doubt(self, answer: Answer) -> Doubt | None:
        # An amount or an average that was typed for another page casts no doubt on this one.
        if not self._asks("billed"):
            answer.billed = None
        if not self._asks("last_average"):
            answer.last_average = None
        return answer.open_doubt

    def make_form(self, reading: Reading, asks: Asks, *, is_asked: bool) -> Form:
        """Return an empty form. `is_asked` says whether the address asks for an answer."""
        page = self.page
        # Someone who has just come from another page has made no mistake by a blank.
        refuses_blanks = is_asked and not self.is_reshaping and not self.has_just_arrived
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

    def expect_usual_bills(self, answer: Answer | None) -> None:
        """Have the next page leave a leak out of the bills to come, as this page does."""
        if answer and answer.outlook is not answer:
            self.typed["expect"] = "usual"

    def pin_today(self) -> None:
        """Add today's date to the links, so that they give the same answer on another day."""
        has_inputs = self.has_figures or "billed" in self.typed
        if has_inputs and not self.has_any("date", "as_of"):
            self.typed["as_of"] = self.page.today.isoformat()


def _read_address(page: UtilityPage, is_reshaping: bool) -> dict[str, str]:
    parameters = parameters_of(page.request)
    parameters[OTHER_WINTER] = query_value(page.request, OTHER_WINTER)

    # `typed_in` is the unit that the form showed, which the resident may just have changed.
    shown = Reader(page.utility, {"unit": query_value(page.request, "typed_in")})
    old_unit = shown.choice("unit", UNITS)
    new_unit = Reader(page.utility, parameters).unit
    if old_unit and old_unit != new_unit:
        parameters |= with_unit(page.utility, parameters, old_unit, new_unit, is_reshaping)
        other_winters = []
        for winter in unpack_other_winters(parameters).values():
            other_winters.append(keep_winters_unit(page.utility, winter, old_unit, new_unit))
        parameters[OTHER_WINTER] = pack_other_winters(other_winters)

    if parameters.get("charge") in ("now", "last"):
        parameters.pop("projection", None)
    if parameters.get("entry", "").lower() == "billed":
        del parameters["entry"]  # The check works back from an amount by itself, when it has to.
    if "leak" in parameters:
        parameters["leak"] = parameters["leak"].replace(" | ", ",")
    return {name: value for name, value in parameters.items() if value}
