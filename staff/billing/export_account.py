"""One account's rows of an export, as the estimate's parameters. Nothing untidy passes unsaid."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from rates.calendar import Winter, winter_on
from rates.engine import CustomerClass
from rates.engine.exact import ZERO
from rates.engine.units import MONTHS_PER_READING
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.likely import homes_served
from rates.inputs.names import Value
from rates.inputs.numbers import Unreadable, read_money, to_typed_places
from readers.cells.decimals import with_point
from readers.columns.records import Record, dated_record
from readers.table import Row, TableError
from readers.uses.bills import Bills, Fault, Missing, month_of
from readers.uses.checks import check_against_readings, check_amounts
from readers.uses.measuring import measured
from readers.uses.meters import run_together
from readers.uses.winter import Picked, bill_of_all, other_winters, pick_bills
from staff.billing.account import Account, CannotBill, Failure
from staff.billing.export_columns import ExportColumns
from staff.billing.mapping import LEFT_OUT, ClassCodes


@dataclass(slots=True)
class Gathered:
    """What is kept of an account while the file is read. Only rows that can matter are."""

    row: int
    first: date = date.max
    # Packed as text, which takes a fifth of the memory that lists of cells would.
    packed: str = ""
    code: str = ""
    # The rank of the row that gave that code.
    code_rank: int = -(10**9)
    other_codes: tuple[str, ...] = ()
    has_rows_left_out: bool = False
    failure: Failure | None = None


def read_account(
    layout: ExportColumns, codes: ClassCodes, identifier: str, kept: Gathered, rows: list[Row]
) -> Account:
    slug = codes.rules.classes[0].slug
    if layout.roles["class"] is not None:
        slug = codes.slug(kept.code) or ""
    customer = codes.rules.customer(slug)
    if kept.has_rows_left_out and not kept.code:
        return Account(kept.row, identifier, {"customer": LEFT_OUT})
    if kept.failure or customer is None:
        failure = kept.failure or Failure("class", "No row gives its class.")
        return Account(kept.row, identifier, {}, failure)
    reading = _AccountReader(layout, customer, kept.first)
    if len({codes.slug(code) for code in kept.other_codes}) > 1:
        named = ", ".join(sorted(kept.other_codes))
        reading.remarks.append(f"Its class changes ({named}), and {kept.code} was taken.")
    if kept.has_rows_left_out:
        reading.remarks.append("Its rows with a class that is left out were not counted.")
    try:
        reading.read(rows)
    except CannotBill as error:
        return Account(kept.row, identifier, {}, error.failures[0])
    except (Fault, TableError) as fault:
        return Account(kept.row, identifier, {}, Failure("", str(fault)))
    remarks = list(dict.fromkeys(reading.remarks))
    return Account(kept.row, identifier, reading.parameters, None, remarks, reading.billed_before)


class _AccountReader:
    def __init__(self, layout: ExportColumns, customer: CustomerClass, first: date) -> None:
        self.layout, self.utility, self.day = layout, layout.utility, layout.day
        self.customer, self.first = customer, first
        self.parameters: dict[str, Value] = {"customer": customer.slug}
        self.remarks: list[str] = []
        self.billed_before: Value = ""

    def read(self, rows: list[Row]) -> None:
        layout = self.layout
        records = [record for row in rows if (record := dated_record(row, layout.dating))]
        records.sort(key=lambda record: record.period.end)
        meters = self._meters(records)
        if winter := winter_on(self.utility, self.customer, self.day):
            self._winter(meters, winter)
        self._this_bill(meters, records)

    def _meters(self, records: list[Record]) -> list[list[Record]]:
        """The measured rows of water: a series for each meter where several run together."""
        layout, meter = self.layout, self.layout.roles["meter"]
        water = [r for r in records if r.cells[layout.water.column.place]]
        if layout.naming_places:
            every, water = water, [r for r in water if layout.is_water(r.cells)]
            if len(water) < len(every) and not layout.has_sewer_lines:
                self.remarks.append("Rows of another service, or of irrigation, were left out.")
        groups: dict[str, list[Record]] = {}
        if meter is not None:
            for record in water:
                record.meter = record.cells[meter]
                groups.setdefault(record.meter, []).append(record)
        meters = list(groups.values()) if run_together(groups) else [water]
        if len(meters) > 1:
            self.remarks.append(f"Meters {', '.join(groups)} were added together.")
        # With nothing but a date and a use, two equal rows may as well be two meters.
        is_bare = not any(groups) and not layout.water.reading and layout.dating.start is None
        meters = [measured(each, layout.water, layout.places, is_bare) for each in meters]
        if sum(map(len, meters)) < len(water):
            self.remarks.append("A row that repeats another was counted once.")
        for each in meters:
            check_against_readings(each, layout.water, "bills")
        return meters

    def _winter(self, meters: list[list[Record]], winter: Winter) -> None:
        rule, months = self.customer.average, winter.cycle.months_per_winter_bill
        assert rule is not None
        sources = [Bills(each, months, adds_rows=True) for each in meters]
        picked = pick_bills(sources, winter, rule)
        try:
            self._take_winter_bills(picked)
        except CannotBill:
            # Out of season the bill goes by its own use, and can do without the winter.
            if self.customer.in_season(self.day):
                raise
        if "account" not in self.parameters and self.first < winter.previous().closes:
            self.parameters |= other_winters(sources, winter, rule, self.utility.billing)
        volumes = [found.volume for found in picked.found.values()]
        homes = homes_served(self.utility, self.customer)
        self.remarks += [
            note.text for note in check_amounts(self.utility, volumes, months, False, homes)
        ]

    def _take_winter_bills(self, picked: Picked) -> None:
        for slot, fault in picked.faults:
            if not isinstance(fault, Missing):
                raise CannotBill(Failure(f"use_{slot.key}", str(fault)))
        is_new = picked.winter.first_bill_is_before <= self.first < date.max
        if picked.faults and is_new and not picked.has_enough:
            self.parameters["account"] = "new"
            self.remarks.append(f"Billed as new: its first row is in {month_and_year(self.first)}.")
            return
        if picked.faults and not picked.rule.min_bills:
            raise CannotBill(
                Failure("gap", f"{_what_is_missing(picked)}, and is not a new account.")
            )
        if picked.faults:
            self.remarks.append(f"{_what_is_missing(picked)}.")
        for slot in picked.lacking_days:
            text = "The file does not show how many days that bill covers."
            raise CannotBill(Failure(f"days_{slot.key}", text))
        self.parameters |= picked.parameters
        self.remarks += [remark for found in picked.found.values() for remark in found.remarks]

    def _this_bill(self, meters: list[list[Record]], records: list[Record]) -> None:
        month, roles = month_of(self.day), self.layout.roles
        so_far = [record for record in records if month_of(record.label) <= month] or records
        for role, place in roles.items():
            if place is not None and (role == "units" or role.startswith("choice_")):
                filled = (record.cells[place] for record in reversed(so_far) if record.cells[place])
                self.parameters[role] = next(filled, "")
        if so_far and month_of(so_far[-1].label) == month:
            step = MONTHS_PER_READING[self.utility.billing]
            recent = [[r for r in each if month - step <= month_of(r.label)] for each in meters]
            with suppress(Missing):
                found = bill_of_all([Bills(each, step, adds_rows=True) for each in recent], month)
                self.parameters["use"] = to_typed_places(found.volume)
                if found.days and self.utility.billing != "annual":
                    self.parameters["days"] = found.days
                self.remarks += found.remarks
        if roles["billed"] is not None:
            self.parameters["billed"] = self._billed(so_far, month)
            earlier = [month_of(r.label) for r in so_far if month_of(r.label) < month]
            if earlier:
                self.billed_before = self._billed(so_far, max(earlier))

    def _billed(self, records: list[Record], month: int) -> Value:
        """That month's sewer amount: the one cell that gives it, or the sum of several."""
        layout, place = self.layout, self.layout.roles["billed"] or 0
        rows = dict.fromkeys(tuple(r.cells) for r in records if month_of(r.label) == month)
        cells = [row[place] for row in rows if row[place] and layout.is_sewer(row)]
        if layout.sheet.marks(place).proven(layout.grid.delimiter) == ",":
            cells = [with_point(cell, ",") for cell in cells]
        if len(cells) < 2:
            return "".join(cells)
        try:
            return sum(map(read_money, cells), ZERO)
        except Unreadable as error:
            raise CannotBill(Failure("billed", str(error))) from None


def _what_is_missing(picked: Picked) -> str:
    if window := picked.winter.window:
        count = f"{len(picked.found)} of the {len(picked.winter.bills)} bills"
        return f"It has {count} read from {long_date(window[0])} to {long_date(window[1])}"
    months = ", ".join(month_and_year(slot.month) for slot, _fault in picked.faults)
    return f"It has no bill for {months}"
