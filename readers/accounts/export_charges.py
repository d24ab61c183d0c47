"""Adds up an account's sewer charges for one month. They count even if its bill fails."""

from datetime import date, timedelta

from rates.calendar import DAY, month_end, months_on
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import MONTHS_PER_BILL
from rates.ratefile.schema import Utility
from readers.accounts.account import SewerCharges, SewerLine
from readers.accounts.account_history import (
    AccountHistory,
    ExportFacts,
    has_repeated_charge,
    sum_sewer_line_amounts,
)
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord

LEAST_BETWEEN_BILLS = timedelta(days=24)


class SewerChargeReader:
    """Reads each account's sewer charges for one month, reusing what all accounts share."""

    def __init__(self, utility: Utility, facts: ExportFacts, day: date) -> None:
        self.month_opens = day.replace(day=1)
        self.month_closes = month_end(day)
        month = to_month_number(day)
        self.month_has_charges = month in facts.charged_months

        months = MONTHS_PER_BILL[utility.billing]
        self.period_before_opens = months_on(self.month_opens, -months)
        months_before = range(month - months, month)
        self.period_before_has_charges = not facts.charged_months.isdisjoint(months_before)

    def total_charges_for_month(
        self, history: AccountHistory, lines: list[SewerLine]
    ) -> SewerCharges:
        """Return what an account was charged in this month, whose sewer lines are `lines`."""
        found = SewerCharges(
            total=sum_sewer_line_amounts(lines),
            are_expected=self.month_has_charges,
            follow_a_skipped_period=self._was_uncharged_in_previous_period(history),
            left_out=self._sum_this_months_charges(history.lines_left_out),
            moved=self._sum_this_months_charges(history.lines_moved),
        )
        if len(lines) < 2:
            return found

        charges = [line for line in lines if (line.amount or ZERO) >= 0]
        before_credits = None
        if len(charges) < len(lines):
            before_credits = sum_sewer_line_amounts(charges)
        is_repeated = has_repeated_charge(lines)
        charge_days = {line.day for line in charges}
        has_final_too = not is_repeated and _has_final_and_another_bill(history, charge_days)
        return found._replace(
            is_repeated=is_repeated,
            before_credits=before_credits,
            are_of_several_bills=has_final_too
            or _has_several_bills_on_charge_days(history, charge_days),
        )

    def _sum_this_months_charges(self, lines: list[SewerLine]) -> Fraction:
        if not lines:
            return ZERO
        in_month = [line for line in lines if self.month_opens <= line.day <= self.month_closes]
        return sum_sewer_line_amounts(in_month) or ZERO

    def _was_uncharged_in_previous_period(self, history: AccountHistory) -> bool:
        """Return True if others were charged for the period before, but this account was not."""
        if not self.period_before_has_charges:
            return False
        if history.find_last_charge_day(self.period_before_opens, self.month_opens - DAY):
            return False
        # An account's first bill has no period before it.
        return any(record.bill_day < self.month_opens for record in history.records)


def are_months_rows_separate_bills(
    history: AccountHistory, water_days: set[date], charge_days: set[date]
) -> bool:
    """Return True if one month's rows of water are bills of their own, and not parts of one."""
    if len(charge_days) > 1 and _has_several_bills_on_charge_days(history, charge_days):
        return True
    if _has_final_and_another_bill(history, charge_days or water_days):
        return True
    return any(
        _are_readings_weeks_apart(_list_meter_bills_on_days(meter, water_days))
        for meter in history.meters
    )


def _has_final_and_another_bill(history: AccountHistory, charge_days: set[date]) -> bool:
    """Return True if these days have both the account's final bill and a regular bill.

    A final bill may have no use, or be sent on the same day as the bill before it.
    """
    if history.final_day not in charge_days:
        return False
    bills = []
    for meter in history.meters:
        bills += _list_meter_bills_on_days(meter, charge_days)
    return len(charge_days) > 1 or len({bill.period.end for bill in bills}) > 1


def _has_several_bills_on_charge_days(history: AccountHistory, charge_days: set[date]) -> bool:
    """Return True if the days that were charged have one meter's bills for different water."""
    for meter in history.meters:
        bills = _list_meter_bills_on_days(meter, charge_days)
        days = {record.bill_day for record in bills}
        if len(days) > 1 and len({record.use for record in bills}) > 1:
            return True
        # Rows with the same use are still separate bills if their readings are weeks apart.
        if _are_readings_weeks_apart(bills):
            return True
    return False


def _list_meter_bills_on_days(meter: list[UsageRecord], days: set[date]) -> list[UsageRecord]:
    return [record for record in meter if record.bill_day in days]


def _are_readings_weeks_apart(bills: list[UsageRecord]) -> bool:
    readings = [record.period.end for record in bills]
    return bool(readings) and max(readings) - min(readings) >= LEAST_BETWEEN_BILLS
