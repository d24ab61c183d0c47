"""The price table: prices down, dates across, and the notice's totals underneath."""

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
from staff.drafts.columns import Column, is_blank, make_digest
from staff.drafts.examples import index_examples
from staff.drafts.rows import Chain, PriceRow, Rows, identify_class_price
from staff.drafts.timeline import Timeline
from staff.review.concern import Concern, DatedFinding, gather_concerns
from staff.review.examples import check_examples
from staff.review.lines import describe_answers, describe_basis, describe_payers
from staff.review.price_changes import PriceComparison, find_common_share, group_alike, list_moves
from staff.review.prices import Price, PriceList, find_checked_prices, get_class_price_label
from staff.review.probes import count_months_into_winter

_AMOUNT_NOTES = {
    "total": "The sewer total that the notice prints",
    "whole_total": "The whole bill that the notice prints",
    "average": "The average that the notice prints",
}


@dataclass
class Cell:
    column: Column
    # What it shows. For a cell that can be edited, this is its input's value.
    text: str = ""
    # The rest is set only for a cell that can be edited.
    name: str = ""
    label: str = ""
    price: Price | None = None
    example_id: str = ""
    amount_key: str = ""
    # This is "odd", "passes" or "fails", or blank.
    state: str = ""
    error: str = ""


@dataclass
class Row:
    title: str
    qualifier: str = ""
    notes: list[str] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    # The panel that its link opens, and that panel's parameters.
    panel: str = ""
    target: dict[str, str] = field(default_factory=dict)


@dataclass
class Heading:
    column: Column
    date_text: str
    status: str
    increase: str


def list_shown_columns(timeline: Timeline, shows_past: bool = False) -> list[Column]:
    """Return the columns from the rates in effect on, and from just before the draft's first."""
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


def describe_status(timeline: Timeline, column: Column) -> str:
    if column.is_in_draft:
        return {"published": "Correction", "proposed": "Amendment", "": "New"}[column.public_status]
    if column.public_status == "proposed":
        return "Proposed"
    if column.schedule is timeline.utility.schedule_on(timeline.today):
        return "In effect"
    return "Adopted" if column.schedule.first_day > timeline.today else "Past"


class PriceTable:
    def __init__(self, timeline: Timeline, shows_past: bool = False) -> None:
        self.timeline = timeline
        self.columns = list_shown_columns(timeline, shows_past)
        self.has_hidden_columns = len(self.columns) < len(timeline.active)
        self.rows = Rows(self.columns)
        self.sections = self._make_price_sections()
        self.example_rows = list(self._make_example_rows())
        self.failures: list[str] = []
        self.hints: list[Concern] = []

    @property
    def can_be_filled(self) -> bool:
        return any(self.timeline.find_before(each.schedule.first_day) for each in self.timeline.own)

    def list_editable_cells(self) -> list[Cell]:
        rows = [row for _title, rows in self.sections for row in rows]
        return [cell for row in (*rows, *self.example_rows) for cell in row.cells if cell.name]

    def list_headings(self) -> list[Heading]:
        headings = []
        for column in self.columns:
            day = column.schedule.effective
            date_text = f"{day:%b} {day.day}, {day.year}" if day else "Start not known"
            status = describe_status(self.timeline, column)
            headings.append(Heading(column, date_text, status, self._sum_up(column)))
        return headings

    def _sum_up(self, column: Column) -> str:
        """Return the increase that most of a column's prices have, or blank if it follows none."""
        previous = self.timeline.find_before(column.schedule.first_day)
        if previous is None or not column.is_in_draft:
            return ""
        old = self.rows.lists.get(previous) or PriceList(previous.schedule)
        moves = list_moves(old, self.rows.lists[column])
        moves = [move for move in moves if move.new.follows_increases and move.has_moved]
        groups = group_alike(moves)
        if not groups or 2 * len(groups[0]) <= len(moves):
            return "Fill"
        share = find_common_share(groups[0])
        return f"{'+' if share > 0 else '−'}{figures.number(abs(share) * 100, 1)}%"

    def _make_price_sections(self) -> list[tuple[str, list[Row]]]:
        by_service: dict[Service, list[Row]] = {service: [] for service in get_args(Service)}
        for chain in sorted(self.rows.chains, key=self._get_place_on_bill):
            line = chain[self._choose_column(list(chain))]
            for price_row in self.rows.list_price_rows(chain):
                by_service[line.service].append(self._make_charge_row(price_row))
        for price_row in self.rows.list_class_price_rows():
            by_service["sewer"].append(self._make_class_price_row(price_row))
        return [(get_service_name(service), rows) for service, rows in by_service.items() if rows]

    def _get_place_on_bill(self, chain: Chain) -> int:
        return chain[self._choose_column(list(chain))].lines_above

    @staticmethod
    def _choose_column(columns: list[Column]) -> Column:
        """Return the column whose wording a row takes: the draft's first, or else the earliest."""
        return next((column for column in columns if column.is_in_draft), columns[0])

    def _make_charge_row(self, price_row: PriceRow) -> Row:
        main = self._choose_column(list(price_row.prices))
        price = price_row.prices[main]
        assert price.line is not None and price.charge is not None
        row = Row(price.line.label, describe_answers(price.charge, main.schedule))
        row.notes = self._describe_terms(price_row, main)
        if main.is_in_draft:
            row.panel = "charge"
            row.target = {"column": main.key, "charge": self.rows.line_ids[price.line]}
        row.cells = [self._make_price_cell(price_row, column) for column in self.columns]
        return row

    def _describe_terms(self, price_row: PriceRow, main: Column) -> list[str]:
        """Say what the price is for, and then how that differs in other columns."""
        terms = {}
        for column, price in price_row.prices.items():
            assert price.charge is not None
            words = describe_basis(price.charge, self.timeline.utility)
            payers = describe_payers(price.charge, column.schedule)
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
        main = self._choose_column(list(price_row.prices))
        _part, position, *place = price_row.prices[main].place
        customer = main.schedule.classes[int(position)]
        row = Row(get_class_price_label(tuple(place)), notes=[f"for {customer.name}"])
        row.cells = [self._make_price_cell(price_row, column) for column in self.columns]
        return row

    def _make_price_cell(self, price_row: PriceRow, column: Column) -> Cell:
        price = price_row.prices.get(column)
        if price is None:
            return Cell(column)
        if not column.is_in_draft:
            return Cell(column, price.text)

        if price.line and price.charge:
            identity = make_digest(self.rows.line_ids[price.line], price.charge.when)
            basis = describe_basis(price.charge, self.timeline.utility)
        else:
            identity = make_digest(identify_class_price(column, price))
            basis = ""
        label = " ".join(filter(None, (price.name, basis, f"from {column.date_text}")))
        text = "" if column.is_blank(price.place) else _write_price(price, price_row.step)
        return Cell(column, text, f"price-{column.key}-{identity}", label, price)

    def _make_example_rows(self) -> Iterator[Row]:
        by_id: dict[str, dict[Column, Example]] = {}
        for column in self.columns:
            for example_id, example in index_examples(column.schedule).items():
                by_id.setdefault(example_id, {})[column] = example

        has_whole_bills = any(column.schedule.other_charges for column in self.timeline.own)
        for example_id, examples in by_id.items():
            main = self._choose_column(list(examples))
            for key, note in _AMOUNT_NOTES.items():
                is_used = any(getattr(example, key) is not None for example in examples.values())
                is_offered = key == "total" or (key == "whole_total" and has_whole_bills)
                if not is_used and not (is_offered and self.timeline.own):
                    continue
                row = Row(examples[main].title, notes=[note])
                if key == "total":
                    row.notes.insert(0, self._describe_home(examples[main]))
                if self.timeline.own:
                    row.panel = "example"
                    column = main if main.is_in_draft else self.timeline.own[0]
                    row.target = {"column": column.key, "example": example_id}
                for column in self.columns:
                    cell = _make_example_cell(column, examples.get(column), example_id, key)
                    cell.label = f"{note} for “{row.title}”, from {column.date_text}"
                    row.cells.append(cell)
                yield row

    def _describe_home(self, example: Example) -> str:
        """Return an example's volumes, in the order of its winter, to know it by in the notice."""
        utility = self.timeline.utility
        reader = Reader(utility, example.inputs)
        slots = sorted(SLOTS, key=count_months_into_winter)
        volumes = [reader.volume(name) for name in (*(f"use_{slot}" for slot in slots), "average")]
        winter = [figures.number(volume) for volume in volumes if volume is not None]

        phrases = []
        if winter:
            phrases.append(f"{figures.listed(winter)} {figures.unit_name(utility.unit)} in winter")
        use = reader.volume("use")
        if use is not None:
            phrases.append(f"{figures.exact_volume(use, utility.unit)} on the bill")
        return "; ".join(phrases)

    def check(self) -> None:
        """Mark the examples that pass or fail, and the prices that the review would ask about."""
        findings: list[DatedFinding] = []
        for column in self.columns:
            if not column.schedule.draft.blank_prices:
                self._check_examples(column)
            if column.is_in_draft:
                findings += self._find_odd_prices(column)
        self.hints = gather_concerns(findings)

        # A mistyped price looks odd twice, going up and then coming down. Only the first is marked.
        odd_places: set[tuple[object, Place]] = set()
        seen_decisions = set()
        for finding, day in findings:
            if finding.decision not in seen_decisions or len(finding.places) > 1:
                odd_places.update((day, place) for place in finding.places)
            seen_decisions.add(finding.decision)
        for cell in self.list_editable_cells():
            if cell.price and (cell.column.schedule.first_day, cell.price.place) in odd_places:
                cell.state = "odd"

    def _check_examples(self, column: Column) -> None:
        checks = check_examples(self.timeline.utility, column.schedule)
        failures = {}
        for example_id, check in zip(index_examples(column.schedule), checks, strict=True):
            failures[example_id] = check.failure
            if check.failure:
                title = check.example.title
                self.failures.append(f"“{title}”, from {column.date_text}: {check.failure}")

        for row in self.example_rows:
            cell = row.cells[self.columns.index(column)]
            if cell.text:
                cell.state = "fails" if failures[cell.example_id] else "passes"

    def _find_odd_prices(self, column: Column) -> list[DatedFinding]:
        schedule = column.schedule
        old: Schedule | None = column.public
        if old is None:
            previous = self.timeline.find_before(schedule.first_day)
            old = previous.schedule if previous else None
        if old is None:
            return []

        utility = self.timeline.utility
        comparison = PriceComparison(utility, PriceList(old), self.rows.lists[column])
        comparison.moves = [
            move
            for move in comparison.moves
            if not is_blank(schedule, move.new.place) and not is_blank(old, move.old.place)
        ]
        checked = find_checked_prices(utility, schedule)
        findings = comparison.find_changes(checked, is_correction=column.public is not None)
        return [
            DatedFinding(replace(each, quote_bill=None), schedule.first_day) for each in findings
        ]


def _write_price(price: Price, step: Fraction) -> str:
    if price.is_percent:
        return price.text
    places = len(str(step.denominator)) - 1
    return decimal_text(price.amount, 5, places, commas=True)


def _make_example_cell(column: Column, example: Example | None, example_id: str, key: str) -> Cell:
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
