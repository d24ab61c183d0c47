"""One account's rows of an export, as the estimate's parameters. Nothing untidy passes unsaid."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from operator import attrgetter, itemgetter
from statistics import median_high

from rates.calendar import Winter, month_end, months_on, winter_on
from rates.engine import CustomerClass
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import MONTHS_PER_READING
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.likely import homes_served
from rates.inputs.names import Value
from rates.inputs.numbers import Unreadable, to_typed_places
from readers.accounts.account import Account, CannotBill, Failure, bills_named, signed_amount
from readers.accounts.export_columns import ExportColumns
from readers.accounts.mapping import LEFT_OUT, ClassCodes
from readers.cells.decimals import with_point
from readers.columns.records import Record, dated_record
from readers.table import TableError
from readers.uses.bills import Bills, Fault, Missing, month_of
from readers.uses.checks import check_against_readings, check_amounts
from readers.uses.measuring import measured
from readers.uses.meters import run_together
from readers.uses.winter import Picked, bill_of_all, other_winters, pick_bills

# A first bill that is shorter is a part of one.
_LEAST_DAYS_A_MONTH = 24
_FEWEST_OTHER_BILLS = 3
_closing_day = attrgetter("period.end")

# A row's number, its month and its cells.
PackedRow = tuple[int, int, list[str]]


@dataclass(slots=True)
class Gathered:
    """What is kept of an account while the file is read. Only rows that can matter are."""

    row: int
    first: date = date.max
    last: date = date.min
    # Packed as text, which takes a fifth of the memory that lists of cells would.
    packed: str = ""
    code: str = ""
    # The rank of the row that gave that code.
    code_rank: int = -(10**9)
    other_codes: tuple[str, ...] = ()
    has_rows_left_out: bool = False
    failure: Failure | None = None


class AccountReader:
    """What is the same for every account of a run."""

    def __init__(self, layout: ExportColumns, codes: ClassCodes, day: date) -> None:
        self.layout, self.codes, self.day = layout, codes, day
        self.month, dating = month_of(day), layout.dating
        places = {dating.label, dating.end, dating.start, dating.length}
        self._dates_of = itemgetter(*(place for place in places if place is not None))
        self._dated: dict[object, Record | None] = {}
        self.this_month = day.replace(day=1), month_end(day)
        self.bill_before = months_on(day, -MONTHS_PER_READING[layout.utility.billing], 1)
        self.winters = {c.slug: winter_on(layout.utility, c, day) for c in codes.rules.classes}
        self.homes = {c.slug: homes_served(layout.utility, c) for c in codes.rules.classes}
        self.details = [
            (role, place)
            for role, place in layout.roles.items()
            if place is not None and (role == "units" or role.startswith("choice_"))
        ]
        # The bill's month and the three before it, and each winter with the bill that opens it.
        self.months_billed_from = set(range(self.month - 3, self.month + 1))
        self.months_compared: set[int] = set()
        for customer in codes.rules.classes:
            if (winter := self.winters[customer.slug]) and customer.average:
                # A window's bills keep less closely to their months.
                months, slack = _months_of(winter), int(bool(winter.window))
                self.months_compared.update(range(months.start - 12, months.stop + 12))
                # One more than the rule uses, for last year's average.
                for _ago in range((customer.average.winters or 1) + 1):
                    months, step = _months_of(winter), winter.cycle.months_per_winter_bill
                    opens, closes = months.start - step - slack, months.stop + slack * step
                    self.months_billed_from.update(range(opens, closes))
                    winter = winter.previous()

    def record(self, number: int, cells: list[str]) -> Record | None:
        """Accounts share their dates, so each set of them is read once."""
        if (key := self._dates_of(cells)) not in self._dated:
            self._dated[key] = dated_record((number, cells), self.layout.dating)
        alike = self._dated[key]
        return alike and Record(number, cells, alike.label, alike.period)

    def account(
        self, identifier: str, kept: Gathered, rows: list[PackedRow], closed_before: date
    ) -> Account:
        if kept.has_rows_left_out and not kept.code:
            return Account(kept.row, identifier, {"customer": LEFT_OUT})
        if date.min < kept.last < closed_before:
            return Account(kept.row, identifier, {}, out_of_service="closed")
        if kept.first < date.max and month_of(kept.first) > self.month:
            return Account(kept.row, identifier, {}, out_of_service="not_open")
        rules, is_coded = self.codes.rules, self.layout.roles["class"] is not None
        customer = (
            rules.customer(self.codes.slug(kept.code) or "") if is_coded else rules.classes[0]
        )
        if kept.failure or customer is None:
            failure = kept.failure or Failure("class", "No row gives its class.")
            return Account(kept.row, identifier, {}, failure)
        one = _OneAccount(self, customer, kept.first)
        if len({self.codes.slug(code) for code in kept.other_codes}) > 1:
            named = ", ".join(sorted(kept.other_codes))
            one.remarks.append(f"Its class changes ({named}), and {kept.code} was taken.")
        if kept.has_rows_left_out:
            one.remarks.append("Its rows with a class that is left out were not counted.")
        try:
            one.read(rows)
        except CannotBill as error:
            return Account(kept.row, identifier, {}, error.failures[0])
        except (Fault, TableError) as fault:
            return Account(kept.row, identifier, {}, Failure("", str(fault)))
        return Account(
            kept.row,
            identifier,
            one.parameters,
            remarks=list(dict.fromkeys(one.remarks)),
            billed_before=one.billed_before,
            usual_use=one.usual_use,
            estimated=one.estimated,
        )


def _months_of(winter: Winter) -> range:
    """The months of a winter's bills, with that of one that opens in its window and runs past."""
    if winter.window and winter.cycle.window:
        lag = winter.cycle.months_per_winter_bill * (winter.cycle.window.by == "start")
        return range(month_of(winter.window[0]), month_of(winter.window[1]) + lag + 1)
    return range(month_of(winter.bills[0].month), month_of(winter.bills[-1].month) + 1)


class _OneAccount:
    def __init__(self, run: AccountReader, customer: CustomerClass, first: date) -> None:
        self.run, self.layout, self.utility, self.day = run, run.layout, run.layout.utility, run.day
        self.customer, self.first = customer, first
        # These differ from the first row's where that is only part of a bill.
        self.first_whole, self.first_days = first, 0
        self.parameters: dict[str, Value] = {"customer": customer.slug}
        self.remarks: list[str] = []
        self.billed_before: Value = ""
        self.usual_use: Fraction | None = None
        self.estimated: tuple[str, ...] = ()

    def read(self, rows: list[PackedRow]) -> None:
        months = self.run.months_billed_from
        dated = [self.run.record(n, cells) for n, month, cells in rows if month in months]
        records = sorted(filter(None, dated), key=_closing_day)
        meters = self._meters(records)
        if winter := self.run.winters[self.customer.slug]:
            picked = self._winter(meters, winter)
            self._note_estimates(picked, records)
            self.usual_use = self._usual_use(rows, winter)
        self._this_bill(meters, records)

    def _note_estimates(self, picked: Picked, records: list[Record]) -> None:
        rows = {str(record.row) for record in records if self.layout.is_estimated(record.cells)}
        if rows and "account" not in self.parameters:
            found = picked.found.items()
            self.estimated = tuple(s.key for s, f in found if f.rows.split(", ")[-1] in rows)
        if self.estimated:
            self.remarks.append(f"Its winter was estimated on {bills_named(self.estimated)}.")

    def _usual_use(self, rows: list[PackedRow], winter: Winter) -> Fraction | None:
        """The median of its other bills within a year of the winter, where there are enough."""
        layout, column, own = self.layout, self.layout.water.column, _months_of(winter)
        compared = self.run.months_compared
        by_month: dict[int, Fraction] = {}
        for _number, month, cells in rows:
            counts = month in compared and (column.is_reading or month not in own)
            if counts and layout.is_water(cells) and (volume := column.known(cells)):
                by_month[month] = by_month[month] + volume if month in by_month else volume
        others = list(by_month.values())
        if column.is_reading:
            step = winter.cycle.months_per_winter_bill
            uses = (
                (m, v - by_month[m - step]) for m, v in by_month.items() if m - step in by_month
            )
            others = [use for month, use in uses if month not in own and use > 0]
        return median_high(others) if len(others) >= _FEWEST_OTHER_BILLS else None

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

    def _winter(self, meters: list[list[Record]], winter: Winter) -> Picked:
        rule, months = self.customer.average, winter.cycle.months_per_winter_bill
        assert rule is not None
        meters = self._without_short_first_bill(meters, months)
        sources = [Bills(each, months, adds_rows=True) for each in meters]
        picked = pick_bills(sources, winter, rule)
        try:
            self._take_winter_bills(picked)
        except CannotBill:
            # Out of season the bill goes by its own use, and can do without the winter.
            if self.customer.in_season(self.day):
                raise
        if "account" not in self.parameters and self.first < winter.previous().first_day:
            self.parameters |= other_winters(sources, winter, rule, self.utility.billing)
        volumes = [found.volume for found in picked.found.values()]
        homes = self.run.homes[self.customer.slug]
        self.remarks += [
            note.text for note in check_amounts(self.utility, volumes, months, False, homes)
        ]
        return picked

    def _without_short_first_bill(
        self, meters: list[list[Record]], months: int
    ) -> list[list[Record]]:
        """Someone who moved in during a billing period has no whole bill until the next."""
        first = meters[0][0] if meters[0] else None
        if first is None or first.label != self.first:
            return meters
        start = first.period.start
        days = first.days or (start and (first.period.end - start).days + 1)
        is_alone = sum(month_of(r.label) == month_of(self.first) for r in meters[0][:2]) == 1
        if (
            not days
            or days >= _LEAST_DAYS_A_MONTH * months
            or not is_alone
            or first.period.is_month
        ):
            return meters
        self.first_days, self.first_whole = days, months_on(self.first, months)
        return [
            [replace(r, use=None) if r.label == self.first else r for r in each] for each in meters
        ]

    def _take_winter_bills(self, picked: Picked) -> None:
        for slot, fault in picked.faults:
            if not isinstance(fault, Missing):
                raise CannotBill(Failure(f"use_{slot.key}", str(fault)))
        is_new = picked.winter.first_bill_is_before <= self.first_whole < date.max
        if picked.faults and is_new and not picked.has_enough:
            self.parameters["account"] = "new"
            short = f", and covers only {self.first_days} days" if self.first_days else ""
            month = month_and_year(self.first)
            self.remarks.append(f"Billed as new: its first row is in {month}{short}.")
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
        run, (opens, closes) = self.run, self.run.this_month
        so_far = [record for record in records if record.label <= closes] or records
        for role, place in run.details:
            filled = (record.cells[place] for record in reversed(so_far) if record.cells[place])
            self.parameters[role] = next(filled, "")
        current = [record for record in so_far if opens <= record.label <= closes]
        if current:
            step = MONTHS_PER_READING[self.utility.billing]
            recent = [[r for r in each if r.label >= run.bill_before] for each in meters]
            with suppress(Missing):
                sources = [Bills(each, step, adds_rows=True) for each in recent]
                found = bill_of_all(sources, run.month)
                self.parameters["use"] = to_typed_places(found.volume)
                if found.days and self.utility.billing != "annual":
                    self.parameters["days"] = found.days
                self.remarks += found.remarks
        if self.layout.roles["billed"] is not None:
            self.parameters["billed"] = self._billed(current)
            if earlier := [record for record in so_far if record.label < opens]:
                since = max(record.label for record in earlier).replace(day=1)
                self.billed_before = self._billed([r for r in earlier if r.label >= since])

    def _billed(self, records: list[Record]) -> Value:
        """One month's sewer amount: the one cell that gives it, or the sum of several."""
        layout, place = self.layout, self.layout.roles["billed"] or 0
        rows = {tuple(record.cells) for record in records}
        cells = [row[place] for row in rows if row[place] and layout.is_sewer(row)]
        if layout.has_decimal_commas:
            cells = [with_point(cell, ",") for cell in cells]
        if len(cells) < 2:
            return "".join(cells)
        try:
            return sum(map(signed_amount, cells), ZERO)
        except Unreadable as error:
            raise CannotBill(Failure("billed", str(error))) from None


def _what_is_missing(picked: Picked) -> str:
    if window := picked.winter.window:
        count = f"{len(picked.found)} of the {len(picked.winter.bills)} bills"
        return f"It has {count} read from {long_date(window[0])} to {long_date(window[1])}"
    months = ", ".join(month_and_year(slot.month) for slot, _fault in picked.faults)
    return f"It has no bill for {months}"
