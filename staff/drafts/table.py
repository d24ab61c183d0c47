"""Builds the price table: a row for each price, a column for each date, and the notice's totals."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import get_args

from calculator.wording.prices import get_service_name
from rates.engine.charge import Service
from rates.engine.exact import Fraction, decimal_text
from rates.engine.fields import Place
from rates.inputs.names import SLOTS
from rates.inputs.reader import Reader
from rates.ratefile.schema import Example, Schedule
from rates.wording import figures
from staff.drafts.columns import ScheduleColumn, is_price_blank, make_short_hash
from staff.drafts.examples import index_example_bills_by_id
from staff.drafts.rows import Chain, PriceRow, PriceRowMatcher, make_slug_path_for_class_price
from staff.drafts.timeline import RateTimeline
from staff.review.concern import Concern, DatedFinding, group_findings_into_concerns
from staff.review.examples import check_example_bills_against_rates
from staff.review.lines import (
    describe_answers_that_pay_charge,
    describe_classes_that_pay_charge,
    describe_what_price_is_per,
)
from staff.review.price_changes import (
    PriceComparison,
    find_roundest_percent_change,
    group_prices_by_percent_change,
    list_price_changes,
)
from staff.review.prices import (
    Price,
    PriceList,
    find_prices_checked_by_examples,
    get_label_of_class_price_field,
)
from staff.review.probes import count_months_into_winter

_MOST_DECIMAL_PLACES = 5
_AMOUNT_NOTES = {
    "total": "The sewer total that the notice prints",
    "whole_total": "The whole bill that the notice prints",
    "average": "The average that the notice prints",
}


@dataclass
class Cell:
    column: ScheduleColumn
    # This is the text that the cell shows, or the value of its input if it can be edited.
    text: str = ""
    # The remaining fields are set only for a cell that can be edited.
    name: str = ""
    label: str = ""
    price: Price | None = None
    example_id: str = ""
    amount_key: str = ""
    # The state is "odd" for an unusual price, "passes" or "fails" for an example, or else blank.
    state: str = ""
    error: str = ""


@dataclass
class Row:
    title: str
    qualifier: str = ""
    notes: list[str] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    # The row's link opens this panel, with `target` as its parameters.
    panel: str = ""
    target: dict[str, str] = field(default_factory=dict)


@dataclass
class Heading:
    column: ScheduleColumn
    date_text: str
    status: str
    increase: str


def list_schedule_columns_to_show(
    timeline: RateTimeline, shows_past: bool = False
) -> list[ScheduleColumn]:
    """Return the columns to show, leaving out past rates unless `shows_past` is True.

    The list starts with the rates in effect, or just before the draft's first column if that is
    earlier.
    """
    columns = timeline.active
    if shows_past:
        return columns
    first = 0
    for position, column in enumerate(columns):
        if column.is_in_draft:
            break
        if column.public_status == "published" and column.schedule.first_day <= timeline.today:
            first = position
    return columns[first:]


def get_schedule_status_label(timeline: RateTimeline, column: ScheduleColumn) -> str:
    if column.is_in_draft:
        return {"published": "Correction", "proposed": "Amendment", "": "New"}[column.public_status]
    if column.public_status == "proposed":
        return "Proposed"
    if column.schedule is timeline.utility.schedule_on(timeline.today):
        return "In effect"
    if column.schedule.first_day > timeline.today:
        return "Adopted"
    return "Past"


class PriceTable:
    def __init__(self, timeline: RateTimeline, shows_past: bool = False) -> None:
        self.timeline = timeline
        self.columns = list_schedule_columns_to_show(timeline, shows_past)
        self.has_hidden_columns = len(self.columns) < len(timeline.active)
        self.rows = PriceRowMatcher(self.columns)
        self.sections = self._make_price_sections()
        self.example_rows = list(self._make_example_rows())
        self.failures: list[str] = []
        self.hints: list[Concern] = []

    @property
    def can_be_filled(self) -> bool:
        return any(
            self.timeline.find_column_before(each.schedule.first_day) for each in self.timeline.own
        )

    def list_editable_cells(self) -> list[Cell]:
        rows = []
        for _title, section_rows in self.sections:
            rows += section_rows
        rows += self.example_rows

        cells = []
        for row in rows:
            cells += [cell for cell in row.cells if cell.name]
        return cells

    def list_headings(self) -> list[Heading]:
        headings = []
        for column in self.columns:
            day = column.schedule.effective
            date_text = "Start not known"
            if day:
                date_text = f"{day:%b} {day.day}, {day.year}"
            status = get_schedule_status_label(self.timeline, column)
            headings.append(
                Heading(column, date_text, status, self._label_common_percent_increase(column))
            )
        return headings

    def _label_common_percent_increase(self, column: ScheduleColumn) -> str:
        """Return the text of a draft column's Fill link: the increase that most of its prices have.

        The text is "Fill" if no increase is that common, and blank if the column cannot be filled.
        """
        previous = self.timeline.find_column_before(column.schedule.first_day)
        if previous is None or not column.is_in_draft:
            return ""
        old = self.rows.lists.get(previous) or PriceList(previous.schedule)
        price_changes = list_price_changes(old, self.rows.lists[column])
        price_changes = [
            change
            for change in price_changes
            if change.new.is_subject_to_general_increase and change.has_changed
        ]
        groups = group_prices_by_percent_change(price_changes)
        has_majority = bool(groups) and 2 * len(groups[0]) > len(price_changes)
        if not has_majority:
            return "Fill"

        share = find_roundest_percent_change(groups[0])
        percent = figures.number(abs(share) * 100, 1)
        if share > 0:
            return f"+{percent}%"
        return f"−{percent}%"

    def _make_price_sections(self) -> list[tuple[str, list[Row]]]:
        by_service: dict[Service, list[Row]] = {service: [] for service in get_args(Service)}
        for chain in sorted(self.rows.chains, key=self._get_position_on_bill):
            line = chain[self._choose_column_to_take_labels_from(list(chain))]
            for price_row in self.rows.list_price_rows_for_charge(chain):
                by_service[line.service].append(self._make_charge_row(price_row))
        for price_row in self.rows.list_class_price_rows():
            by_service["sewer"].append(self._make_class_price_row(price_row))
        return [(get_service_name(service), rows) for service, rows in by_service.items() if rows]

    def _get_position_on_bill(self, chain: Chain) -> int:
        return chain[self._choose_column_to_take_labels_from(list(chain))].lines_above

    @staticmethod
    def _choose_column_to_take_labels_from(columns: list[ScheduleColumn]) -> ScheduleColumn:
        """Return the column whose wording a row takes: the draft's first, or else the earliest."""
        for column in columns:
            if column.is_in_draft:
                return column
        return columns[0]

    def _make_charge_row(self, price_row: PriceRow) -> Row:
        main = self._choose_column_to_take_labels_from(list(price_row.prices))
        price = price_row.prices[main]
        assert price.line is not None and price.charge is not None
        row = Row(price.line.label, describe_answers_that_pay_charge(price.charge, main.schedule))
        row.notes = self._describe_price_basis_and_payers(price_row, main)
        if main.is_in_draft:
            row.panel = "charge"
            row.target = {"column": main.key, "charge": self.rows.line_ids[price.line]}
        row.cells = [self._make_price_cell(price_row, column) for column in self.columns]
        return row

    def _describe_price_basis_and_payers(
        self, price_row: PriceRow, main: ScheduleColumn
    ) -> list[str]:
        """Return notes that say what a price is for, and how that differs in other columns."""
        terms = {}
        for column, price in price_row.prices.items():
            assert price.charge is not None
            words = describe_what_price_is_per(price.charge, self.timeline.utility)
            payers = describe_classes_that_pay_charge(price.charge, column.schedule)
            if payers:
                words += f", for {payers}"
            terms[column] = (price.charge.label, words)

        notes = [terms[main][1]]
        previous = terms[main]
        for column, (label, words) in terms.items():
            if (label, words) not in (previous, terms[main]):
                notes.append(f"In the rates from {column.date_text}: {label}, {words}")
            previous = (label, words)
        return notes

    def _make_class_price_row(self, price_row: PriceRow) -> Row:
        main = self._choose_column_to_take_labels_from(list(price_row.prices))
        _part, position, *key_path = price_row.prices[main].key_path
        customer = main.schedule.classes[int(position)]
        row = Row(get_label_of_class_price_field(tuple(key_path)), notes=[f"for {customer.name}"])
        row.cells = [self._make_price_cell(price_row, column) for column in self.columns]
        return row

    def _make_price_cell(self, price_row: PriceRow, column: ScheduleColumn) -> Cell:
        price = price_row.prices.get(column)
        if price is None:
            return Cell(column)
        if not column.is_in_draft:
            return Cell(column, price.text)

        if price.line and price.charge:
            identity = make_short_hash(self.rows.line_ids[price.line], price.charge.when)
            basis = describe_what_price_is_per(price.charge, self.timeline.utility)
        else:
            identity = make_short_hash(make_slug_path_for_class_price(column, price))
            basis = ""
        label = " ".join(filter(None, (price.name, basis, f"from {column.date_text}")))
        text = ""
        if not column.is_price_blank(price.key_path):
            text = _format_price_for_input(price, price_row.rounding_step)
        return Cell(column, text, f"price-{column.key}-{identity}", label, price)

    def _make_example_rows(self) -> Iterator[Row]:
        by_id: dict[str, dict[ScheduleColumn, Example]] = {}
        for column in self.columns:
            for example_id, example in index_example_bills_by_id(column.schedule).items():
                by_id.setdefault(example_id, {})[column] = example

        has_whole_bills = any(column.schedule.other_charges for column in self.timeline.own)
        for example_id, examples in by_id.items():
            main = self._choose_column_to_take_labels_from(list(examples))
            for key, note in _AMOUNT_NOTES.items():
                is_used = any(getattr(example, key) is not None for example in examples.values())
                is_offered = key == "total" or (key == "whole_total" and has_whole_bills)
                if not is_used and not (is_offered and self.timeline.own):
                    continue
                row = Row(examples[main].title, notes=[note])
                if key == "total":
                    row.notes.insert(0, self._describe_example_volumes(examples[main]))
                if self.timeline.own:
                    row.panel = "example"
                    edited = self.timeline.own[0]
                    if main.is_in_draft:
                        edited = main
                    row.target = {"column": edited.key, "example": example_id}
                for column in self.columns:
                    cell = _make_example_amount_cell(column, examples.get(column), example_id, key)
                    cell.label = f"{note} for “{row.title}”, from {column.date_text}"
                    row.cells.append(cell)
                yield row

    def _describe_example_volumes(self, example: Example) -> str:
        """Return an example's volumes in date order, so that a clerk can find it in the notice."""
        utility = self.timeline.utility
        reader = Reader(utility, example.inputs)
        slots = sorted(SLOTS, key=count_months_into_winter)
        names = [f"use_{slot}" for slot in slots]
        volumes = [reader.volume(name) for name in (*names, "average")]
        winter = [figures.number(volume) for volume in volumes if volume is not None]

        phrases = []
        if winter:
            phrases.append(f"{figures.listed(winter)} {figures.unit_name(utility.unit)} in winter")
        use = reader.volume("use")
        if use is not None:
            phrases.append(f"{figures.exact_volume(use, utility.unit)} on the bill")
        return "; ".join(phrases)

    def mark_examples_and_odd_prices(self) -> None:
        """Mark the examples that pass or fail, and the prices that the review would ask about."""
        findings: list[DatedFinding] = []
        for column in self.columns:
            if not column.schedule.draft.blank_prices:
                self._mark_examples_as_pass_or_fail(column)
            if column.is_in_draft:
                findings += self._find_unusual_price_changes(column)
        self.hints = group_findings_into_concerns(findings)

        # A mistyped price looks odd twice, going up and then coming down. Only the first cell is
        # marked.
        odd_key_paths: set[tuple[object, Place]] = set()
        seen_decisions = set()
        for finding, day in findings:
            if finding.decision not in seen_decisions or len(finding.key_paths) > 1:
                odd_key_paths.update((day, key_path) for key_path in finding.key_paths)
            seen_decisions.add(finding.decision)
        for cell in self.list_editable_cells():
            if (
                cell.price
                and (cell.column.schedule.first_day, cell.price.key_path) in odd_key_paths
            ):
                cell.state = "odd"

    def _mark_examples_as_pass_or_fail(self, column: ScheduleColumn) -> None:
        checks = check_example_bills_against_rates(self.timeline.utility, column.schedule)
        failures = {}
        for example_id, check in zip(
            index_example_bills_by_id(column.schedule), checks, strict=True
        ):
            failures[example_id] = check.failure
            if check.failure:
                title = check.example.title
                self.failures.append(f"“{title}”, from {column.date_text}: {check.failure}")

        for row in self.example_rows:
            cell = row.cells[self.columns.index(column)]
            if not cell.text:
                continue
            if failures[cell.example_id]:
                cell.state = "fails"
            else:
                cell.state = "passes"

    def _find_unusual_price_changes(self, column: ScheduleColumn) -> list[DatedFinding]:
        schedule = column.schedule
        old: Schedule | None = column.public
        if old is None:
            previous = self.timeline.find_column_before(schedule.first_day)
            if previous is None:
                return []
            old = previous.schedule

        utility = self.timeline.utility
        comparison = PriceComparison(utility, PriceList(old), self.rows.lists[column])
        comparison.price_changes = [
            change
            for change in comparison.price_changes
            if not is_price_blank(schedule, change.new.key_path)
            and not is_price_blank(old, change.old.key_path)
        ]
        checked = find_prices_checked_by_examples(utility, schedule)
        findings = comparison.find_unusual_price_changes(
            checked, is_correction=column.public is not None
        )
        return [
            DatedFinding(replace(each, describe_example_bill=None), schedule.first_day)
            for each in findings
        ]


def _format_price_for_input(price: Price, step: Fraction) -> str:
    if price.is_percent:
        return price.text
    decimal_places = len(str(step.denominator)) - 1
    return decimal_text(price.amount, _MOST_DECIMAL_PLACES, decimal_places, commas=True)


def _make_example_amount_cell(
    column: ScheduleColumn, example: Example | None, example_id: str, key: str
) -> Cell:
    cell = Cell(column, example_id=example_id, amount_key=key)
    if column.is_in_draft:
        cell.name = f"{key}-{column.key}-{example_id}"

    amount = getattr(example, key, None)
    if amount is None:
        return cell
    if key == "average":
        cell.text = figures.number(amount)
    elif column.is_in_draft:
        cell.text = decimal_text(amount, 2, 2, commas=True)
    else:
        cell.text = figures.dollars(amount)
    return cell
