"""The `Visit`, which parses and validates the query string of one request to a question's page."""

from collections.abc import Collection
from typing import NamedTuple

from calculator.answer import Answer, read_inputs_and_calculate_answer
from calculator.cases.doubts import Doubt
from calculator.cases.unit_change import keep_old_unit_in_other_winter, label_volumes_with_old_unit
from calculator.forms.about import Changeable
from calculator.forms.form import Form
from calculator.navigation import CARRIED
from calculator.other_winters import (
    OTHER_WINTER,
    pack_set_aside_winter_inputs,
    unpack_set_aside_winter_inputs,
)
from calculator.page import UtilityPage
from calculator.query import get_calculator_parameters, get_query_value
from rates.calendar import month_end, next_to_start, winter_on
from rates.engine.units import UNITS
from rates.inputs.estimates import Estimate
from rates.inputs.names import FIGURES, QUESTIONS, Value
from rates.inputs.reader import Errors, Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Schedule

# Usual use only fills in for other volumes, so typing it alone does not ask for a bill.
_BILL_INPUTS = frozenset(FIGURES) - {"usual"}
_QUESTION_PARAMETERS = frozenset(QUESTIONS)


class ParsedInputs(NamedTuple):
    """The result of parsing a page's inputs: the errors, the answer, and any doubt about it."""

    reader: Reader
    selection: Selection
    answer: Answer | None
    # If there is a doubt, the page asks about it in place of showing the answer.
    doubt: Doubt | None
    # `is_ready` is False while the page has a doubt to settle, or is only redrawing its form.
    is_ready: bool

    @property
    def has_bill_date_or_date_error(self) -> bool:
        """True if a bill's date was typed, or if one is needed to correct an error."""
        return "date" in self.reader.parameters or "date" in self.reader.errors


class Visit:
    """One request to a question's page.

    `questions` holds the prefixes of the extra parameters, such as "billed", that the page has
    fields for. Errors in any other extra parameter are ignored, since no field could correct them.
    """

    def __init__(self, page: UtilityPage, route: str, questions: tuple[str, ...] = ()) -> None:
        self.page = page
        self.route = route
        self.questions = questions
        query = page.request.GET
        # `reshape` asks to redraw the form after a choice has changed, without validating it.
        self.is_reshaping = "reshape" in query
        self.is_submitted = "typed_in" in query and not self.is_reshaping
        self.has_just_arrived = CARRIED in query
        # The form shows these parameters, and links to other pages carry them.
        self.typed = _read_query_parameters(page, self.is_reshaping)

    @property
    def has_bill_inputs(self) -> bool:
        return not _BILL_INPUTS.isdisjoint(self.typed)

    def has_any_parameter(self, *names: str) -> bool:
        return any(name in self.typed for name in names)

    def read_date_class_and_choices(self) -> Selection:
        """Return the date, class and choices as they were typed, before the page overrides any."""
        return read_selection(Reader(self.page.utility, self.typed), self.page.today)

    def make_calculator_inputs(self, ignored: Collection[str] = ()) -> dict[str, Value]:
        inputs: dict[str, Value] = {}
        for name, value in self.typed.items():
            if name not in ignored:
                inputs[name] = value
        if self._has_winter_bills_to_come():
            inputs["projection"] = "1"
        return inputs

    def make_inputs_without_typed_average(self, ignored: Collection[str]) -> dict[str, Value]:
        """Return the inputs for a page that needs each winter bill, and not a typed average."""
        if self.typed.get("entry") == "average" and "average" not in self.typed:
            del self.typed["entry"]
        inputs = self.make_calculator_inputs((*ignored, "average"))
        if inputs.get("entry") == "average":
            del inputs["entry"]
        return inputs

    def _has_winter_bills_to_come(self) -> bool:
        if self.typed.get("charge") != "next" or "date" in self.typed:
            return False
        # A shared link still gives the answer of the day on which it was made.
        today = Reader(self.page.utility, self.typed).date("as_of") or self.page.today
        winter = winter_on(self.page.utility, self.read_date_class_and_choices().customer, today)
        if winter is None:
            return False
        return today <= month_end(next_to_start(winter, today).bills[-1].month)

    def parse_and_calculate(
        self,
        inputs: dict[str, Value],
        *,
        wants_answer: bool,
        errors: Errors | None = None,
        estimated: tuple[Estimate, ...] = (),
        schedule: Schedule | None = None,
    ) -> ParsedInputs:
        """Validate the inputs, and calculate the answer if it is wanted.

        `errors` holds any errors that the page has already found. If `schedule` is given, the bill
        is for the exact date in the inputs, even in a projection.
        """
        reader = Reader(self.page.utility, inputs, estimated)
        selection = read_selection(reader, self.page.today, schedule)
        reader.errors.update(errors or {})
        answer = None
        if wants_answer and not self.is_reshaping:
            answer, _errors = read_inputs_and_calculate_answer(reader, selection, self.page.today)
        for name in _QUESTION_PARAMETERS.intersection(reader.errors):
            if not self._has_field_for(name):
                del reader.errors[name]

        doubt = None
        if answer:
            doubt = self._find_doubt_to_ask_resident(answer)
        is_ready = doubt is None and not self.is_reshaping
        return ParsedInputs(reader, selection, answer, doubt, is_ready)

    def _has_field_for(self, name: str) -> bool:
        return name.startswith(self.questions)

    def _find_doubt_to_ask_resident(self, answer: Answer) -> Doubt | None:
        # An amount or an average that was typed on another page must not raise a doubt here.
        if not self._has_field_for("billed"):
            answer.billed = None
        if not self._has_field_for("last_average"):
            answer.last_average = None
        return answer.doubt_to_ask

    def make_form(self, parsed: ParsedInputs, changeable: Changeable, *, is_asked: bool) -> Form:
        """Return an empty form. `is_asked` says whether the address asks for an answer."""
        page = self.page
        # A blank field is not an error for someone who has just come from another page.
        refuses_blanks = is_asked and not self.is_reshaping and not self.has_just_arrived
        errors = {}
        for name, messages in parsed.reader.errors.items():
            if parsed.reader.text(name) or (refuses_blanks and name not in self.typed):
                errors[name] = messages

        form_values = dict(self.typed)
        if form_values.get("as_of") == page.today.isoformat():
            del form_values["as_of"]
        is_projection = parsed.reader.text("projection") == "1"
        form = Form(
            page.utility,
            parsed.selection,
            form_values,
            errors,
            page.today,
            changeable,
            is_projection,
        )
        form.refuses_blanks = refuses_blanks
        return form

    def add_expect_usual_use_to_links(self, answer: Answer | None) -> None:
        """Make the links tell the next page to leave a leak out of the estimate of future bills."""
        if answer and answer.with_usual_use_on_future_bills is not answer:
            self.typed["expect"] = "usual"

    def add_today_to_links(self) -> None:
        """Add today's date to the links, so that they give the same answer on another day."""
        has_inputs = self.has_bill_inputs or "billed" in self.typed
        if has_inputs and not self.has_any_parameter("date", "as_of"):
            self.typed["as_of"] = self.page.today.isoformat()


def _read_query_parameters(page: UtilityPage, is_reshaping: bool) -> dict[str, str]:
    parameters = get_calculator_parameters(page.request)
    parameters[OTHER_WINTER] = get_query_value(page.request, OTHER_WINTER)

    # `typed_in` is the unit that the form showed, which the resident may just have changed.
    shown = Reader(page.utility, {"unit": get_query_value(page.request, "typed_in")})
    old_unit = shown.choice("unit", UNITS)
    new_unit = Reader(page.utility, parameters).unit
    if old_unit and old_unit != new_unit:
        parameters |= label_volumes_with_old_unit(
            page.utility, parameters, old_unit, new_unit, is_reshaping
        )
        other_winters = []
        for winter in unpack_set_aside_winter_inputs(parameters).values():
            other_winters.append(
                keep_old_unit_in_other_winter(page.utility, winter, old_unit, new_unit)
            )
        parameters[OTHER_WINTER] = pack_set_aside_winter_inputs(other_winters)

    if parameters.get("charge") in ("now", "last"):
        parameters.pop("projection", None)
    if parameters.get("entry", "").lower() == "billed":
        # The check page decides for itself when to start from the amount alone.
        del parameters["entry"]
    if "leak" in parameters:
        parameters["leak"] = parameters["leak"].replace(" | ", ",")
    return {name: value for name, value in parameters.items() if value}
