"""Applies adjustments, which are rows that change a bill by part of its use.

A bill fails if an adjustment may be for it but cannot be read or matched.
"""

from datetime import date
from operator import attrgetter

from rates.engine.exact import ZERO
from rates.inputs.names import MOST_DAYS
from rates.translation import gettext as _
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord
from readers.table import truncate_cell_text
from readers.uses.named_bills import list_bills_named_by_correction
from readers.uses.netting import (
    FEWEST_DAYS_A_MONTH,
    MOST_CORRECTIONS,
    CorrectionLog,
    Remark,
    add_rows_use_to_bill,
    is_reversal,
    is_uncanceled_bill_with_use,
    list_other_bills_in_month,
)

# Each adjustment is compared with every bill, so a meter with more would take too long.
_MOST_BILLS_COMPARED = 1000


def subtract_negative_rows_from_bills(
    records: list[UsageRecord], netting: CorrectionLog
) -> list[UsageRecord]:
    """Subtract each negative row from the bill that it names, or else from its month's bill."""
    for adjustment in list(filter(is_reversal, records)):
        named = list_bills_named_by_correction(adjustment, records)
        bills = named
        if bills is None:
            bills = list_other_bills_in_month(adjustment, records)
        bills = [
            row
            for row in bills
            if is_uncanceled_bill_with_use(row) and row.bill_day <= adjustment.bill_day
        ]

        can_be_netted = len(bills) == 1 and adjustment.tags.kind != "void"
        if not can_be_netted or (bills[0].use or ZERO) + (adjustment.use or ZERO) < 0:
            _fail_bills_for_unclear_adjustment(adjustment, named, records, netting)
            continue
        add_rows_use_to_bill(bills[0], adjustment)
        text = _("Row %(adjustment)s is below zero, so it was taken off the bill in row %(row)s.")
        text %= {"adjustment": adjustment.row, "row": bills[0].row}
        # The adjustment may have been meant for an earlier bill, so the remark is shown for any
        # month.
        netting.remarks.append(Remark(None, text))
    return [record for record in records if not is_reversal(record)]


def _fail_bills_for_unclear_adjustment(
    adjustment: UsageRecord,
    named: list[UsageRecord] | None,
    records: list[UsageRecord],
    netting: CorrectionLog,
) -> None:
    message = _(
        "Row %(row)s: “%(typed)s” is not an amount of water, and nothing shows which bill it "
        "adjusts. Take it off that bill, and remove the row."
    )
    fault = message % {"row": adjustment.row, "typed": truncate_cell_text(adjustment.source)}
    size = -(adjustment.use or ZERO)
    netting.mark_unreadable(adjustment, fault)

    bills = _list_bills_adjustment_may_correct(adjustment, named, records)
    # A row of the same day may be the adjustment's rebill, and not that month's own bill.
    same_day = [bill for bill in bills if bill.bill_day == adjustment.bill_day]
    earlier = [bill for bill in bills if bill.bill_day < adjustment.bill_day]
    large_enough = [bill for bill in earlier if (bill.use or ZERO) >= size]

    # Most credits are for the bill just before, as when an estimate was too high.
    is_plain_credit = adjustment.tags.kind != "void" and named is None and not same_day
    if is_plain_credit and earlier and earlier[-1] in large_enough:
        earlier[-1].fault = fault
        text = _(
            "Row %(row)s is below zero, and was not taken off any bill. "
            "Check whether it is for one of the winter’s."
        )
        netting.remarks.append(Remark(None, text % {"row": adjustment.row}))
        return

    for bill in same_day + large_enough + (named or []):
        bill.fault = fault


def _list_bills_adjustment_may_correct(
    adjustment: UsageRecord, named: list[UsageRecord] | None, records: list[UsageRecord]
) -> list[UsageRecord]:
    """Return the bills that an adjustment could correct, back to the first that it names."""
    bills = [
        row
        for row in records
        if is_uncanceled_bill_with_use(row) and _could_row_correct_bill(adjustment, row)
    ]
    if not named:
        return bills
    first_day = min(bill.bill_day for bill in named)
    return [bill for bill in bills if bill.bill_day >= first_day]


def fail_bills_changed_by_later_rows(records: list[UsageRecord], months_per_bill: int) -> None:
    """Fail each bill that a later month's row is also for. That row may replace it or add to it."""
    message = _(
        "Row %(later)s changes the bill in row %(row)s, but doesn’t show whether it replaces that "
        "bill or adds to it. Put the right use in row %(row)s, and remove row %(later)s."
    )
    bills = list(filter(is_uncanceled_bill_with_use, records))
    first_of_period: dict[date, UsageRecord] = {}
    for bill in sorted(bills, key=attrgetter("bill_day")):
        first = first_of_period.setdefault(bill.period.end, bill)
        is_adjustment = bill.tags.is_adjustment and not bill.tags.kind
        if first is bill and not is_adjustment:
            continue

        # A month's regular bill may repeat the last date of reading, or mention an adjustment.
        is_extra = _is_too_close_to_a_regular_bill(bill, bills, months_per_bill)
        changed = []
        if is_extra or (bill.period.start and bill.period == first.period):
            changed = [first]
        if is_extra and is_adjustment:
            changed = list_bills_named_by_correction(bill, bills) or changed

        for earlier in changed:
            if bill.use and to_month_number(earlier.bill_day) < to_month_number(bill.bill_day):
                earlier.fault = message % {"later": bill.row, "row": earlier.row}
                bill.fault = earlier.fault


def _is_too_close_to_a_regular_bill(
    record: UsageRecord, bills: list[UsageRecord], months_per_bill: int
) -> bool:
    """Return True if an ordinary bill is too near this row for both to be regular ones."""
    if len(bills) > _MOST_BILLS_COMPARED:
        return False
    fewest_days = FEWEST_DAYS_A_MONTH * months_per_bill
    for other in bills:
        is_near = abs((other.bill_day - record.bill_day).days) <= fewest_days
        if is_near and other is not record and not other.tags.is_adjustment:
            return True
    return False


def _could_row_correct_bill(correction: UsageRecord, bill: UsageRecord) -> bool:
    return 0 <= (correction.bill_day - bill.bill_day).days <= MOST_DAYS


def list_unreadable_corrections(
    records: list[UsageRecord], months_per_bill: int
) -> list[UsageRecord]:
    """Return the unreadable rows that may be corrections, by their tags or their odd dates."""
    fewest_days = FEWEST_DAYS_A_MONTH * months_per_bill
    corrections = []
    for index, record in enumerate(records):
        if not record.fault or record.use is not None or record.reading is not None:
            continue
        neighbors = records[max(index - 1, 0) : index] + records[index + 1 : index + 2]
        gaps = [abs((other.bill_day - record.bill_day).days) for other in neighbors]
        is_extra = min(gaps, default=MOST_DAYS) <= fewest_days and not record.tags.tier
        if is_extra or record.tags.kind in ("void", "rebill"):
            corrections.append(record)
    return corrections


def fail_bills_before_bad_corrections(
    corrections: list[UsageRecord], records: list[UsageRecord]
) -> None:
    """Fail each bill that one of these unreadable rows could have reversed or replaced."""
    for correction in corrections[-MOST_CORRECTIONS:]:
        for record in records:
            if _could_row_correct_bill(correction, record):
                record.fault = record.fault or correction.fault
