"""Which winter of a history is meant, and what the resident is told of it."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from calculator.charts import Chart, Column, bar_chart, month_label
from calculator.wording.averaging import bills_that_count
from rates.calendar import Winter, winter_on
from rates.engine import Average, CustomerClass
from rates.inputs.dates import month_and_year
from rates.inputs.likely import homes_served
from rates.inputs.numbers import typed_out
from rates.inputs.reader import Errors
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures
from rates.wording.note import Note
from readers.cells.periods import NO_YEAR, whole_month
from readers.columns.records import Record
from readers.options import Options
from readers.table import Doubt, TableError
from readers.uses.bills import Bills, Fault, Missing, Source, first_of, month_of
from readers.uses.checks import check_amounts
from readers.uses.days import DailyUses, spread_over_days, usual_gap
from readers.uses.series import Uses
from readers.uses.winter import Picked, bill_of_all, other_winters, pick_bills

_MONTHS_CHARTED = 12


class UsedRow(NamedTuple):
    month: str
    bill: str
    rows: str
    read_as: str


class Question(NamedTuple):
    option: str
    text: str
    choices: list[tuple[str, str]]


@dataclass
class Finding:
    """Where there are errors, the rest is what was found all the same."""

    inputs: dict[str, str] = field(default_factory=dict)
    rows: list[UsedRow] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    errors: Errors = field(default_factory=dict)
    # Where `inputs` are for a charge still to come: those of the winter in force.
    in_force: dict[str, str] | None = None
    chart: Chart | None = None
    question: Question | None = None
    # The table's headings and first rows, to show beside a question.
    preview: list[list[str]] = field(default_factory=list)


def asking(doubt: Doubt, errors: Errors | None = None) -> Finding:
    question = Question(doubt.option, str(doubt), doubt.choices)
    return Finding(errors={doubt.option: [str(doubt)], **(errors or {})}, question=question)


class Finder:
    def __init__(
        self, uses: Uses, utility: Utility, customer: CustomerClass, options: Options
    ) -> None:
        in_force = winter_on(utility, customer, options.day)
        assert in_force is not None and customer.sewer_average is not None
        self.uses = uses
        self.utility = utility
        self.customer = customer
        self.options = options
        self.rule: Average = customer.sewer_average
        self.in_force: Winter = in_force
        self.months = in_force.cycle.months_per_winter_bill
        self.notes = list(uses.notes)
        self.meters = [self._source(records) for records in uses.meters]

    def _source(self, records: list[Record]) -> Source:
        if any(record.label.year == NO_YEAR for record in records):
            self._give_years(records)
        before = self.options.before
        records = [r for r in records if before is None or _known_by(r) <= before]
        if self.uses.spacing == "bills" or not records:
            return Bills(records, self.months)
        if self.uses.spacing == "part bills":
            records = spread_over_days(records)
        return DailyUses(records, self.months, self.options.read_day) if records else Bills([], 1)

    def _give_years(self, records: list[Record]) -> None:
        winter = self.in_force.following()
        while winter.bills[-1].month > self.options.day:
            winter = winter.previous()
        last = month_of(winter.bills[-1].month)
        for record in records:
            first = first_of(last - (last - month_of(record.label)) % 12)
            record.period = whole_month(first.year, first.month)
            record.label = record.period.end
        records.sort(key=lambda record: record.label)
        text = _("The table gives no years, so its months are taken to be the latest winter.")
        self.notes.append(Note("no_years", text))

    def find(self) -> Finding:
        picked = self._latest_complete()
        finding = Finding(self._inputs(picked), self._rows(picked), self.notes)
        self._report_faults(picked, finding)
        homes = homes_served(self.utility, self.customer)
        volumes, is_assumed = [bill.volume for bill in picked.bills], self.uses.unit_was_assumed
        try:
            self.notes += check_amounts(self.utility, volumes, self.months, is_assumed, homes)
        except Doubt as doubt:
            return asking(doubt, finding.errors)
        self._say_what_was_supposed(picked, finding)
        if picked.winter.starts > self.in_force.starts:
            current = self._pick(self.in_force)
            finding.in_force = self._inputs(current) if current.is_whole else None
        finding.chart = self._chart(picked)
        return finding

    def _pick(self, winter: Winter) -> Picked:
        return pick_bills(self.meters, winter, self.rule)

    def _latest_complete(self) -> Picked:
        """One that the table runs past but has a hole in is an error, not a reason to go back."""
        months = set().union(*(meter.months for meter in self.meters))
        last = max(meter.last_month for meter in self.meters)
        latest_day = first_of(max(months, default=month_of(self.options.day)))
        winter = (winter_on(self.utility, self.customer, latest_day) or self.in_force).following()
        unfinished = None
        while months and month_of(winter.bills[-1].month) + 2 * self.months >= min(months):
            picked, winter = self._pick(winter), winter.previous()
            if picked.found or not all(isinstance(fault, Missing) for _s, fault in picked.faults):
                closing = picked.winter.window or (picked.winter.bills[-1].month,)
                if not picked.faults or month_of(closing[-1]) <= last:
                    if unfinished:
                        text = _(
                            "The latest winter in the table is not over, "
                            "so the one before it is used."
                        )
                        self.notes.append(Note("earlier_winter", text))
                    return picked
                unfinished = unfinished or picked
        if unfinished:
            return unfinished
        message = _("The table has none of the bills that count.")
        if self.options.before:
            message = _("Up to the date given, the table has none of the bills that count.")
        raise TableError(f"{message} {bills_that_count(self.rule)}")

    def _inputs(self, picked: Picked) -> dict[str, str]:
        others = other_winters(self.meters, picked.winter, self.rule, self.utility.billing)
        return typed_out(picked.parameters | others) | self._date(picked.winter)

    def _date(self, winter: Winter) -> dict[str, str]:
        """One on which that winter's average applies, and rates are on file."""
        day = self.options.day
        if winter == self.in_force and self.customer.in_season(day):
            return {"date": day.isoformat()} if self.options.before else {}
        for bill in winter.bill_days(day):
            if self.customer.in_season(bill) and self.utility.schedule_on(bill):
                return {"date": bill.isoformat()}
        return {}

    def _rows(self, picked: Picked) -> list[UsedRow]:
        rows, unit = [], self.utility.unit
        for slot, found in picked.found.items():
            result = f"{figures.precise(found.volume, unit)} {figures.unit_name(unit)}"
            if self.rule.needs_days and found.days:
                words = ngettext(
                    "%(volume)s in %(days)s day", "%(volume)s in %(days)s days", found.days
                )
                result = words % {"volume": result, "days": found.days}
            name = figures.capitalized(figures.bill_name(slot))
            rows.append(UsedRow(slot.key, name, found.rows, f"{found.source} → {result}"))
        return rows

    def _report_faults(self, picked: Picked, finding: Finding) -> None:
        for slot, fault in picked.faults:
            if isinstance(fault, Missing) and picked.has_enough:
                self.notes.append(Note("missing_bill", str(fault)))
            else:
                finding.errors[f"use_{slot.key}"] = [f"{self._spacing()} {fault}".strip()]
        message = _(
            "The table does not show how many days the %(month)s bill covers. Enter them yourself."
        )
        for slot in picked.lacking_days:
            finding.errors[f"days_{slot.key}"] = [message % {"month": month_and_year(slot.month)}]

    def _spacing(self) -> str:
        if self.uses.spacing != "part bills":
            return ""
        gap = usual_gap(self.uses.meters[0])
        words = (
            _("The rows are weekly.") if gap == 7 else _("The rows are about %(days)s days apart.")
        )
        return words % {"days": gap}

    def _say_what_was_supposed(self, picked: Picked, finding: Finding) -> None:
        found, winter, say = picked.found.values(), picked.winter, self.notes.append
        self.notes += [Note("odd_row", remark) for bill in found for remark in bill.remarks]
        is_summed = self.uses.spacing != "bills" or self.rule.needs_days or self.rule.window
        if is_summed and any(bill.by_calendar for bill in found):
            text = _(
                "This is approximate: calendar months and days "
                "only approximate your billing cycles."
            )
            say(Note("approximate", f"{self._spacing()} {text}".strip()))
        if "last_average" in finding.inputs:
            text = _(
                "Last year’s average was calculated from the winter before, "
                "which is also in the table."
            )
            say(Note("last_average", text))
        if winter != self.in_force:
            text = _("This winter sets the bills from %(first)s to %(last)s.")
            if "date" not in finding.inputs:
                text += " " + _("No rates are on file for then, so today’s are used.")
            span = {
                "first": month_and_year(winter.first_day),
                "last": month_and_year(winter.last_day),
            }
            say(Note("other_winter", text % span))

    def _chart(self, picked: Picked) -> Chart | None:
        marked = {month_of(slot.month) for slot in picked.found}
        months = set().union(*(meter.months for meter in self.meters))
        last = min(max(months), max(marked, default=max(months)) + _MONTHS_CHARTED // 2)
        columns, shown = [], sorted(m for m in months if last - _MONTHS_CHARTED < m <= last)
        for month in shown:
            with suppress(Fault):
                kind = "kept" if month in marked or self.rule.window else "other"
                label = month_label(first_of(month).month, among=len(shown))
                columns.append(Column(bill_of_all(self.meters, month).volume, kind, label, ""))
        caption = _("The months in your table. The solid bars are the winter that was used.")
        if self.rule.window:
            caption = _("The months in your table.")
        return bar_chart(columns, caption=caption) if len(columns) > 1 else None


def _known_by(record: Record) -> date:
    return record.period.end.replace(day=1) if record.period.is_month else record.period.end
