"""The `WinterFinder`, which picks the winter from a history and writes the notes about it."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from calculator.charts import BarValue, Chart, format_month_label, make_bar_chart
from calculator.history.confirming import (
    make_water_or_unit_question,
    needs_water_or_unit_confirmation,
)
from calculator.history.result import HistoryResult, UsedRow
from calculator.wording.averaging import describe_bills_that_count
from rates.calendar import Slot, Winter, winter_on
from rates.engine import Average, CustomerClass
from rates.inputs.dates import month_and_year
from rates.inputs.likely import homes_served
from rates.inputs.numbers import typed_out
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures
from rates.wording.note import Note
from readers.cells.periods import convert_month_number_to_date, to_month_number
from readers.columns.records import UsageRecord
from readers.options import Options
from readers.table import AmbiguousTable, TableError
from readers.uses.bills import BilledMeter
from readers.uses.checks import ask_for_unit_if_volumes_unlikely, warn_of_unlikely_volumes
from readers.uses.days import DailyMeter, find_median_days_between_rows, spread_use_evenly_over_days
from readers.uses.found import FoundBill, Meter, MissingBill, UnusableBill
from readers.uses.history import Uses
from readers.uses.measuring import find_first_bills_after_estimates
from readers.uses.winter import (
    EarlierWinters,
    PickedWinter,
    calculate_earlier_winter_averages,
    list_winter_months,
    pick_winter_bills,
    sum_meters_bills,
)

_MONTHS_CHARTED = 12
_DAYS_A_WEEK = 7
_MOST_NETTING_NOTES = 10
# A winter is tried if it ends no more than this many bills before the table starts.
_BILLS_OF_LEEWAY = 2


class WinterFinder:
    """Finds the latest complete winter among a history's uses."""

    def __init__(
        self, uses: Uses, utility: Utility, customer: CustomerClass, options: Options
    ) -> None:
        current_winter = winter_on(utility, customer, options.day)
        assert current_winter is not None and customer.sewer_average is not None
        self.uses = uses
        self.utility = utility
        self.customer = customer
        self.options = options
        self.rule: Average = customer.sewer_average
        self.current_winter: Winter = current_winter
        self.months_per_bill = current_winter.cycle.months_per_winter_bill
        self.notes = list(uses.notes)
        self.meters = [self._make_billed_or_daily_meter(records) for records in uses.meters]
        self.months: set[int] = set()
        for meter in self.meters:
            self.months.update(meter.months)

    def _make_billed_or_daily_meter(self, records: list[UsageRecord]) -> Meter:
        before = self.options.before
        if before:
            records = [record for record in records if _find_earliest_bill_date(record) <= before]
        if self.uses.spacing == "part bills":
            records = spread_use_evenly_over_days(records)
        if self.uses.spacing == "bills" or not records:
            return BilledMeter(records, self.months_per_bill)
        return DailyMeter(records, self.months_per_bill, self.options.read_day)

    def find_winter(self) -> HistoryResult:
        picked = self._pick_latest_complete_winter()
        homes = homes_served(self.utility, self.customer)
        earlier = self._pick_earlier_winters(picked)
        result = HistoryResult(
            self._make_calculator_parameters(picked, earlier),
            self._list_table_rows_used_for_winter(picked),
            self.notes,
        )
        self._report_unusable_bills(picked, earlier, result)
        if needs_water_or_unit_confirmation(self.uses):
            if not picked.found:
                # There is no bill to ask about, so nothing else is taken from the table either.
                return HistoryResult(errors=result.errors)
            result.confirmation = make_water_or_unit_question(self.uses, self.meters, picked, homes)

        if self.uses.column.unit.is_assumed:
            try:
                ask_for_unit_if_volumes_unlikely(
                    self.utility, picked.volumes, self.months_per_bill, homes
                )
            except AmbiguousTable as doubt:
                unread = HistoryResult(errors=result.errors, confirmation=result.confirmation)
                unread.add_ambiguous_table_question(doubt)
                return unread

        self.notes += warn_of_unlikely_volumes(
            self.utility, picked.volumes, self.months_per_bill, homes
        )
        self.notes += self._explain_netted_corrections(picked)
        self.notes += self._explain_estimated_readings(picked)
        self.notes += self._warn_of_future_bills(picked)
        self.notes += self._explain_assumptions(picked, result)
        if picked.winter.starts > self.current_winter.starts:
            current = pick_winter_bills(self.meters, self.current_winter, self.rule)
            if current.is_complete_enough_to_average:
                result.inputs_in_effect = self._make_calculator_parameters(
                    current, self._pick_earlier_winters(current)
                )
        result.chart = self._make_monthly_use_chart(picked)
        return result

    def _pick_latest_complete_winter(self) -> PickedWinter:
        """Return the latest winter that ends before the table does, even if a bill is missing."""
        last_month = max(meter.last_month for meter in self.meters)
        unfinished = None
        for picked in self._pick_winters_newest_first():
            closes = picked.winter.bills[-1].month
            if picked.winter.window:
                closes = picked.winter.window[1]
            if picked.faults and to_month_number(closes) > last_month:
                if unfinished is None:
                    unfinished = picked
                continue
            if unfinished:
                text = _(
                    "The table is missing the end of its latest winter, so the one before it is "
                    "used."
                )
                self.notes.append(Note("earlier_winter", text))
            return picked

        if unfinished:
            return unfinished
        message = _("The table has none of the bills that count.")
        if self.options.before:
            message = _("Up to the date given, the table has none of the bills that count.")
        raise TableError(f"{message} {describe_bills_that_count(self.rule)}")

    def _pick_winters_newest_first(self) -> Iterator[PickedWinter]:
        """Yield each winter that the table has any row for, starting with the latest."""
        if not self.months:
            return
        latest = winter_on(
            self.utility, self.customer, convert_month_number_to_date(max(self.months))
        )
        if latest is None:
            latest = self.current_winter
        winter = latest.following()
        earliest = min(self.months) - _BILLS_OF_LEEWAY * self.months_per_bill
        while to_month_number(winter.bills[-1].month) >= earliest:
            picked = pick_winter_bills(self.meters, winter, self.rule)
            if picked.found or picked.unusable_bill_faults:
                yield picked
            winter = winter.previous()

    def _pick_earlier_winters(self, picked: PickedWinter) -> EarlierWinters:
        return calculate_earlier_winter_averages(
            self.meters, picked.winter, self.rule, self.utility.billing
        )

    def _make_calculator_parameters(
        self, picked: PickedWinter, earlier: EarlierWinters
    ) -> dict[str, str]:
        inputs = typed_out(picked.parameters | earlier.parameters)
        day = self._choose_bill_date(picked.winter)
        if day:
            inputs["date"] = day.isoformat()
        return inputs

    def _choose_bill_date(self, winter: Winter) -> date | None:
        """Return a date that has rates and is billed on this winter's average.

        Return None if there is no such date, or if today is one and no date was typed.
        """
        day = self.options.day
        if winter == self.current_winter and self.customer.in_season(day):
            return self.options.before
        for bill_day in winter.bill_days(day):
            if self.customer.in_season(bill_day) and self.utility.schedule_on(bill_day):
                return bill_day
        return None

    def _list_table_rows_used_for_winter(self, picked: PickedWinter) -> list[UsedRow]:
        unit = self.utility.unit
        rows = []
        for slot, bill in picked.found.items():
            result = f"{figures.precise(bill.volume, unit)} {figures.unit_name(unit)}"
            if self.rule.needs_days and bill.days:
                text = ngettext(
                    "%(volume)s in %(days)s day", "%(volume)s in %(days)s days", bill.days
                )
                result = text % {"volume": result, "days": bill.days}
            name = figures.capitalized(figures.bill_name(slot))
            rows.append(
                UsedRow(slot.key, name, self._format_row_numbers(bill), f"{bill.source} → {result}")
            )
        return rows

    def _format_row_numbers(self, bill: FoundBill) -> str:
        if self.uses.spacing != "bills":
            numbers = [record.row for record in bill.records]
            return f"{min(numbers)}–{max(numbers)}"

        numbers = []
        for record in bill.records:
            if record.previous:
                numbers.append(record.previous.row)
            numbers += [record.row, *record.added_rows]
        return ", ".join(map(str, dict.fromkeys(numbers)))

    def _report_unusable_bills(
        self, picked: PickedWinter, earlier: EarlierWinters, result: HistoryResult
    ) -> None:
        for slot, fault in picked.faults.items():
            if isinstance(fault, MissingBill) and picked.has_enough_bills:
                self.notes.append(Note("missing_bill", str(fault)))
                continue
            result.errors[f"use_{slot.key}"] = [self._describe_unusable_bill(slot, fault)]

        message = _(
            "The table does not show how many days the %(month)s bill covers. Enter them yourself."
        )
        for slot in picked.slots_lacking_days:
            result.errors[f"days_{slot.key}"] = [message % {"month": month_and_year(slot.month)}]

        for parameter, fault in earlier.faults.items():
            result.errors[parameter] = [str(fault)]

    def _describe_unusable_bill(self, slot: Slot, fault: UnusableBill) -> str:
        sentences = [self._describe_days_between_rows(), str(fault)]
        if isinstance(fault, MissingBill):
            month = to_month_number(slot.month)
            netted = [remark.text for remark in self.uses.netted if remark.month == month]
            if not netted or self.rule.window:
                return " ".join(sentences).strip()
            # The table has a row for the month, so the bill must not be called missing.
            message = _("No row counts as the bill for %(month)s.")
            sentences = [message % {"month": month_and_year(slot.month)}, netted[0]]
        sentences.append(_("You can type this use from your bill."))
        return " ".join(sentences).strip()

    def _describe_days_between_rows(self) -> str:
        if self.uses.spacing != "part bills":
            return ""
        gap = find_median_days_between_rows(self.uses.meters[0])
        if gap == _DAYS_A_WEEK:
            return _("The rows are weekly.")
        return _("The rows are about %(days)s days apart.") % {"days": gap}

    def _explain_netted_corrections(self, picked: PickedWinter) -> list[Note]:
        """Return a note for each correction or repeated row that was netted into this winter."""
        months = list_winter_months(picked.winter)
        texts = []
        for remark in self.uses.netted:
            if remark.month is None or remark.month in months:
                texts.append(remark.text)
        distinct_texts = list(dict.fromkeys(texts))
        return [Note("netted", text) for text in distinct_texts[:_MOST_NETTING_NOTES]]

    def _explain_estimated_readings(self, picked: PickedWinter) -> list[Note]:
        catch_ups: set[UsageRecord] = set()
        if self.uses.spacing == "bills":
            for records in self.uses.meters:
                catch_ups.update(find_first_bills_after_estimates(records))

        notes = []
        for slot, bill in picked.found.items():
            if any(record.tags.is_estimated for record in bill.records):
                text = _(
                    "%(bill)s: the table marks this use as estimated, and not read from the meter."
                )
            elif not catch_ups.isdisjoint(bill.records):
                text = _(
                    "%(bill)s: this is the first real reading after an estimate, so it may "
                    "include water from earlier months. If it is high, that may not be a leak."
                )
            else:
                continue
            name = figures.capitalized(figures.bill_name(slot))
            notes.append(Note("estimated_read", text % {"bill": name}))
        return notes

    def _warn_of_future_bills(self, picked: PickedWinter) -> list[Note]:
        text = _(
            "%(bill)s: this bill’s date is still to come. Check that the use is not a forecast."
        )
        notes = []
        for slot, bill in picked.found.items():
            if _find_earliest_bill_date(bill.records[-1]) > self.options.day:
                name = figures.capitalized(figures.bill_name(slot))
                notes.append(Note("future_bill", text % {"bill": name}))
        return notes

    def _explain_assumptions(self, picked: PickedWinter, result: HistoryResult) -> Iterator[Note]:
        bills = picked.found.values()
        for bill in bills:
            for remark in bill.remarks:
                yield Note("odd_row", remark)

        needs_real_days = self.uses.spacing != "bills" or self.rule.needs_days or self.rule.window
        if needs_real_days and any(bill.by_calendar for bill in bills):
            text = _(
                "This is approximate: calendar months and days "
                "only approximate your billing cycles."
            )
            yield Note("approximate", f"{self._describe_days_between_rows()} {text}".strip())

        if "last_average" in result.inputs:
            text = _(
                "Last year’s average was calculated from the winter before, "
                "which is also in the table."
            )
            yield Note("last_average", text)

        winter = picked.winter
        if winter != self.current_winter:
            text = _("This winter sets the bills from %(first)s to %(last)s.")
            if "date" not in result.inputs:
                text += " " + _("No rates are on file for then, so today’s are used.")
            span = {
                "first": month_and_year(winter.first_day),
                "last": month_and_year(winter.last_day),
            }
            yield Note("other_winter", text % span)

    def _make_monthly_use_chart(self, picked: PickedWinter) -> Chart | None:
        used = {to_month_number(slot.month) for slot in picked.found}
        last = max(self.months)
        if used:
            last = min(last, max(used) + _MONTHS_CHARTED // 2)
        shown = sorted(month for month in self.months if last - _MONTHS_CHARTED < month <= last)

        columns = []
        for month in shown:
            kind = "other"
            if month in used or self.rule.window:
                kind = "kept"
            label = format_month_label(
                convert_month_number_to_date(month).month, bar_count=len(shown)
            )
            with suppress(UnusableBill):
                columns.append(
                    BarValue(sum_meters_bills(self.meters, month).volume, kind, label, "")
                )
        if len(columns) < 2:
            return None

        caption = _("The months in your table. The solid bars are the winter that was used.")
        if self.rule.window:
            caption = _("The months in your table.")
        return make_bar_chart(columns, caption=caption)


def _find_earliest_bill_date(record: UsageRecord) -> date:
    """Return the earliest day on which a record's bill could have been issued."""
    if record.period.is_month:
        return record.period.end.replace(day=1)
    return record.period.end
