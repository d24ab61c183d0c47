"""The API's answers, as its OpenAPI description gives them and as mypy holds the code to them.

Numbers are decimal strings: money to two places, volumes to at most four, in the utility's unit.
"""

from typing import Literal, NotRequired

# pydantic cannot describe typing.TypedDict before Python 3.12.
from typing_extensions import TypedDict

from calculator.cases.doubts import DoubtCode
from calculator.cases.year import DatedBillKind
from calculator.questions.check.causes import CauseCode
from calculator.questions.check.verdict import Lacking, Part, Verdict
from calculator.questions.winter.price import NoChangeReason
from rates.engine.bill import Fate
from rates.engine.charge import Service
from rates.engine.units import Unit
from rates.inputs.estimates import Source


class Listing(TypedDict):
    slug: str
    name: str
    state: str
    unit: str
    billing: str


class Utilities(TypedDict):
    utilities: list[Listing]


class Named(TypedDict):
    slug: str
    name: str


class DescribedChoice(Named):
    parameter: str
    hint: str
    options: list[Named]


class DescribedField(TypedDict):
    name: str
    label: str
    hint: str
    kind: str
    required: bool


class DescribedClass(Named):
    basis: str
    choices: list[str]
    fields: list[DescribedField]
    fields_from_readings: list[DescribedField]
    fields_from_average: list[DescribedField]
    fields_as_new_account: list[DescribedField]


class Description(Listing):
    date: str
    classes: list[DescribedClass]
    choices: list[DescribedChoice]


class Schedule(TypedDict):
    effective: str | None
    citation: str


class WinterBill(TypedDict):
    month: str
    year: int | None
    use: str
    days: int | None
    counted: str
    status: Fate


class Step(TypedDict):
    mark: str
    label: str
    working: str
    value: str
    shown: str


class Charge(TypedDict):
    label: str
    amount: str


class ServiceBill(TypedDict):
    service: Service
    charges: list[Charge]
    total: str


class WholeBill(TypedDict):
    services: list[ServiceBill]
    total: str


class Note(TypedDict):
    code: str
    text: str


class Cause(TypedDict):
    code: CauseCode
    text: str


class Check(TypedDict):
    verdict: Verdict
    difference: str
    causes: list[Cause]
    expected: str
    compared_with: Part
    lacking: Lacking | None
    worth_a_review: bool
    over_year: str | None
    implied_volume: str | None


class DatedBill(TypedDict):
    date: str
    kind: DatedBillKind
    total: str | None


class Year(TypedDict):
    bills: list[DatedBill]
    known_total: str
    own_average_from: str | None
    or_from: str | None


class Jump(TypedDict):
    last_total: str
    change: str
    from_use: str
    from_rates: str
    old_rates_known: bool
    kind: Literal["bill", "maximum"]
    total: str


class RateChange(TypedDict):
    effective: str
    old_total: str
    new_total: str


class Saving(TypedDict):
    percent_less: str
    amount: str
    swallowed_by: NoChangeReason | None


class WinterPrice(TypedDict):
    total: str
    volume: str
    amount: str
    on_one_bill: str | None
    swallowed_by: NoChangeReason | None


class Mended(TypedDict):
    total: str
    cost: str


class Leak(TypedDict):
    month: str
    months: list[str]
    usual: str
    usual_from: Source
    dropped: bool
    cost: str
    already_billed: str
    adjusted_total: str | None
    adjustment_would_help: bool
    if_mended: Mended | None


class DoubtOption(TypedDict):
    value: str
    total: str | None
    parameters: dict[str, str]


class Doubt(TypedDict):
    code: DoubtCode
    options: list[DoubtOption]


class Timing(TypedDict):
    state: Literal["upcoming", "open", "closed"]
    opens: str
    closes: str
    charge_starts: str
    approximate: bool
    own_average_from: str | None
    may_be_sooner: bool
    review_from: str | None


class PlanStep(TypedDict):
    effective: str
    status: str
    citation: str
    kind: Literal["bill", "maximum"] | None
    total: str | None
    change: str | None
    whole_total: str | None
    lacking: list[str]


class EstimatedVolume(TypedDict):
    parameter: str
    value: str


class Implied(TypedDict):
    low: str
    high: str | None
    exact: bool


class Review(TypedDict):
    average: str | None
    kind: Literal["bill", "maximum"]
    total: str


class Estimate(TypedDict):
    utility: str
    customer: str
    account: Literal["established", "new"]
    date: str
    schedule: Schedule
    choices: dict[str, str]
    kind: Literal["bill", "maximum"]
    projected: bool
    estimated: list[EstimatedVolume]
    unit: Unit
    billing: str
    average: str | None
    billed_volume: str | None
    bills: list[WinterBill]
    steps: list[Step]
    charges: list[Charge]
    total: str
    whole_bill: WholeBill | None
    notes: list[Note]
    doubts: list[Doubt]
    plan: NotRequired[list[PlanStep]]
    winter_price: NotRequired[WinterPrice | None]
    implied: NotRequired[Implied]
    review: NotRequired[Review]
    check: NotRequired[Check]
    jump: NotRequired[Jump | None]
    year: NotRequired[Year | None]
    rate_changes: NotRequired[list[RateChange]]
    savings: NotRequired[list[Saving]]
    leak: NotRequired[Leak | None]
    timing: NotRequired[Timing | None]


class HistoryRow(TypedDict):
    month: str
    rows: str
    read_as: str


class RowCounts(TypedDict):
    used: int
    left_out: int
    unreadable: int


class UnusedRows(TypedDict):
    rows: str
    fate: str
    reason: str


class History(TypedDict):
    inputs: dict[str, str]
    in_force: dict[str, str] | None
    rows: list[HistoryRow]
    notes: list[Note]
    needs_confirmation: bool
    row_counts: RowCounts
    unused_rows: list[UnusedRows]


class Option(TypedDict):
    value: str
    label: str


class Question(TypedDict):
    option: str
    choices: list[Option]


class Refusal(TypedDict):
    errors: dict[str, list[str]]
    question: NotRequired[Question]
    check_page: NotRequired[str]
    detail: NotRequired[str]


class Detail(TypedDict):
    detail: str
