"""Applies voids, reversals and rebills to a meter's bills, in histories and exports alike."""

import re
from typing import NamedTuple

from rates.inputs.names import MOST_DAYS
from rates.translation import gettext as _
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord, get_record_end_date_and_minute
from readers.uses.named_bills import do_rows_share_a_read_date, list_bills_named_by_correction
from readers.uses.netting import (
    FEWEST_DAYS_A_MONTH,
    MOST_CORRECTIONS,
    MOST_RECORDS_WITH_CORRECTIONS,
    CorrectionLog,
    Remark,
    is_reversal,
    is_uncanceled_bill_with_use,
    list_other_bills_in_month,
)

# A row that is called a rebill follows its reversal within this many days.
_DAYS_TO_A_NAMED_REBILL = 45
# A row that is not called a rebill is taken for one only if it follows the reversal within this
# many days.
_DAYS_TO_AN_UNNAMED_REBILL = 10
_DIGIT = re.compile(r"\d")


class _CanceledBill(NamedTuple):
    bill: UsageRecord
    # A bill that is only marked as void has no reversal.
    reversal: UsageRecord | None


def apply_voids_reversals_and_rebills(
    records: list[UsageRecord], months_per_bill: int, netting: CorrectionLog
) -> list[UsageRecord]:
    """Remove each voided, reversed or replaced bill, and give its date to its rebill.

    `records` are one meter's, in date order. A negative row that reverses no whole bill is kept, as
    an adjustment.
    """
    corrections = [
        row for row in records if is_reversal(row) or row.tags.kind in ("void", "rebill")
    ]
    if not corrections:
        return records
    if len(corrections) > MOST_CORRECTIONS or len(records) > MOST_RECORDS_WITH_CORRECTIONS:
        message = _("Row %(row)s is one of too many corrections to match with their bills.")
        for record in corrections:
            netting.mark_unreadable(record, message % {"row": record.row})
        return records

    _BillCorrector(records, corrections, months_per_bill, netting).apply_all_corrections()
    return sorted(
        [record for record in records if not record.is_canceled], key=get_record_end_date_and_minute
    )


def drop_void_rows(records: list[UsageRecord], netting: CorrectionLog) -> list[UsageRecord]:
    """Remove the void rows from daily or hourly use, where nothing is reversed or rebilled."""
    for record in records:
        if record.tags.kind == "void":
            netting.cancel_row(record, _("It is marked as void."))
    return [record for record in records if not record.is_canceled]


class _BillCorrector:
    def __init__(
        self,
        records: list[UsageRecord],
        corrections: list[UsageRecord],
        months_per_bill: int,
        netting: CorrectionLog,
    ) -> None:
        self.records = records
        self.corrections = corrections
        self.netting = netting
        self.fewest_days = FEWEST_DAYS_A_MONTH * months_per_bill
        # The bill that a correction names in words is preferred to any that its date suggests.
        self.named_bills = {
            each: list_bills_named_by_correction(each, records) for each in corrections
        }
        self.canceled: list[_CanceledBill] = []
        self.matched: set[UsageRecord] = set()

    def apply_all_corrections(self) -> None:
        for reversal in filter(is_reversal, self.corrections):
            self._match_reversal_to_bill(reversal)
        for record in self.corrections:
            # With its number unreadable, a void row may be the reversal of another.
            is_void = record.tags.kind == "void" and not record.fault
            if is_void and not record.is_canceled and not is_reversal(record):
                self._cancel_void_row(record)
        for canceled in self.canceled:
            self._match_canceled_bill_to_rebill(canceled)
        for record in self.corrections:
            # A rebill of no water corrects only the dollars.
            is_rebill = (
                record.tags.kind == "rebill" and record.use and is_uncanceled_bill_with_use(record)
            )
            if is_rebill and record not in self.matched:
                self._replace_earlier_bill(record)

    def _match_reversal_to_bill(self, reversal: UsageRecord) -> None:
        bills = self.named_bills[reversal]
        if bills is None:
            bills = self.records
        candidates = [bill for bill in bills if _could_reversal_cancel_bill(bill, reversal)]
        if not candidates:
            return
        bill = min(candidates, key=lambda each: _rank_bill_as_match_for_reversal(each, reversal))
        named_days = {each.bill_day for each in self.named_bills[reversal] or []}
        if len(named_days) == 1 or self._is_real_reversal(bill, reversal):
            self._cancel_bill_and_reversal(bill, reversal)

    def _is_real_reversal(self, bill: UsageRecord, reversal: UsageRecord) -> bool:
        """Return True if a credit really reverses this bill, and does not equal it by chance."""
        if "void" in (bill.tags.kind, reversal.tags.kind):
            return True
        month = to_month_number(bill.bill_day)
        for other in filter(is_uncanceled_bill_with_use, self.records):
            is_in_later_month = to_month_number(other.bill_day) > month
            if is_in_later_month and other.bill_day <= reversal.bill_day:
                return self._has_rebill(_CanceledBill(bill, reversal))
        return True

    def _has_rebill(self, canceled: _CanceledBill) -> bool:
        bills = self._list_unmatched_bills(canceled.bill.tags.tier)
        bills = [bill for bill in bills if bill.tags.kind != "void"]
        return any(self._could_be_rebill(record, canceled) for record in bills)

    def _cancel_bill_and_reversal(self, bill: UsageRecord, reversal: UsageRecord) -> None:
        rows = {"row": bill.row, "reversal": reversal.row}
        self.netting.cancel_row(bill, _("Row %(reversal)s reverses it.") % rows)
        self.netting.cancel_row(reversal, _("It reverses row %(row)s.") % rows)
        text = _("Row %(reversal)s reverses row %(row)s, so neither was counted.")
        self.netting.add_remark_for_rows_month(bill, text % rows)
        self.canceled.append(_CanceledBill(bill, reversal))

    def _cancel_void_row(self, record: UsageRecord) -> None:
        # Some systems cancel a bill with a later copy of it, and not with a row below zero.
        others = self.named_bills[record] or list_other_bills_in_month(record, self.records)
        others = [other for other in others if is_uncanceled_bill_with_use(other)]
        for other in others:
            is_copied = other.use == record.use and other.tags.kind not in ("void", "rebill")
            # On the same day, the copy may be what replaces the void row, unless a third row does.
            is_earlier = other.bill_day < record.bill_day
            is_replaced = other.bill_day == record.bill_day and len(others) > 1
            if is_copied and (is_earlier or is_replaced):
                self._cancel_bill_and_reversal(other, record)
                return

        original = self._find_earlier_bill_void_row_copies(record, others)
        if original and self._has_rebill(_CanceledBill(original, record)):
            self._cancel_bill_and_reversal(original, record)
            return
        if original:
            text = _(
                "Row %(void)s is marked as void, and has the same use as row %(row)s. "
                "Check whether it cancels that bill."
            )
            original.remark = text % {"void": record.row, "row": original.row}

        self.netting.cancel_row(record, _("It is marked as void."))
        text = _("Row %(row)s is marked as void, so it was not counted.")
        self.netting.add_remark_for_rows_month(record, text % {"row": record.row})
        self.canceled.append(_CanceledBill(record, None))

    def _find_earlier_bill_void_row_copies(
        self, void: UsageRecord, beside: list[UsageRecord]
    ) -> UsageRecord | None:
        """Return the bill of an earlier month that a void row copies, if it is an extra row."""
        earlier = [
            row
            for row in self.records
            if is_uncanceled_bill_with_use(row) and row.bill_day < void.bill_day
        ]
        earlier = [bill for bill in earlier if not bill.tags.kind]
        if not earlier or not void.use or self.named_bills[void]:
            return None
        # A void row that is dated when its month's bill was due is that bill, and not a copy of
        # another.
        if (void.bill_day - earlier[-1].bill_day).days > self.fewest_days:
            return None
        for bill in reversed(earlier):
            if bill.use == void.use and bill.tags.tier == void.tags.tier and bill not in beside:
                return bill
        return None

    def _match_canceled_bill_to_rebill(self, canceled: _CanceledBill) -> None:
        """Give a canceled bill's date to its rebill, which is often dated when it was issued."""
        bill = canceled.bill
        free = self._list_unmatched_bills(bill.tags.tier)
        candidates = [record for record in free if self._refers_to_bill(record, bill)]

        # An earlier row in the month may be the rebill for the month before.
        same_month = [
            row for row in list_other_bills_in_month(bill, free) if row.bill_day >= bill.bill_day
        ]
        if not candidates:
            candidates = [row for row in same_month or free if self._could_be_rebill(row, canceled)]
        if not candidates:
            return

        called_rebills = [record for record in candidates if record.tags.kind == "rebill"]
        rebill, *others = called_rebills or candidates
        rivals = [other for other in others if other.bill_day == rebill.bill_day]
        if not rivals:
            self._cancel_duplicates_of_rebilled_bill(bill, rebill)
            self._move_rebill_to_original_date(bill, rebill)
        elif not same_month:
            self._fail_ambiguous_rebills(bill, [rebill, *rivals])

    def _cancel_duplicates_of_rebilled_bill(self, bill: UsageRecord, rebill: UsageRecord) -> None:
        """Cancel a second copy of a bill that was rebilled, as when two exports overlap."""
        for other in self._list_unmatched_bills(bill.tags.tier):
            if other is not rebill and other.cells == bill.cells:
                self.netting.cancel_row(other, _("It repeats another row."))

    def _list_unmatched_bills(self, tier: str) -> list[UsageRecord]:
        standing = filter(is_uncanceled_bill_with_use, self.records)
        return [bill for bill in standing if bill not in self.matched and bill.tags.tier == tier]

    def _refers_to_bill(self, record: UsageRecord, bill: UsageRecord) -> bool:
        if bill in (self.named_bills.get(record) or ()):
            return True
        return record.bill_day >= bill.bill_day and do_rows_share_a_read_date(record, bill)

    def _could_be_rebill(self, record: UsageRecord, canceled: _CanceledBill) -> bool:
        if self.named_bills.get(record) is not None:
            return False
        days = (record.bill_day - (canceled.reversal or canceled.bill).bill_day).days
        follows_reversal = canceled.reversal is not None and 0 <= days <= _DAYS_TO_AN_UNNAMED_REBILL
        if record.tags.kind == "rebill" and follows_reversal:
            return True
        is_called_rebill = record.tags.kind == "rebill" and 0 <= days <= _DAYS_TO_A_NAMED_REBILL
        if not follows_reversal and not is_called_rebill:
            return False

        if to_month_number(record.bill_day) == to_month_number(canceled.bill.bill_day):
            return True
        # A month's only bill, at the usual time, is that month's own.
        is_early = (record.bill_day - canceled.bill.bill_day).days <= self.fewest_days
        return is_early or bool(list_other_bills_in_month(record, self.records))

    def _fail_ambiguous_rebills(self, bill: UsageRecord, rebills: list[UsageRecord]) -> None:
        message = _(
            "Row %(row)s was canceled, and either row %(one)s or %(other)s could replace it. "
            "Give each rebill the date of the bill that it replaces."
        )
        fault = message % {"row": bill.row, "one": rebills[0].row, "other": rebills[1].row}
        # The canceled bill stays, so that its month fails with this cause and is not just missing.
        bill.is_canceled = False
        bill.use = None
        for record in (bill, *rebills):
            record.fault = fault
            self.matched.add(record)

    def _move_rebill_to_original_date(self, bill: UsageRecord, rebill: UsageRecord) -> None:
        text = _("Row %(rebill)s takes the place of row %(row)s.")
        self.netting.add_remark_for_rows_month(bill, text % {"rebill": rebill.row, "row": bill.row})
        self.matched.add(rebill)
        rebill.bill_day = bill.bill_day
        # A rebill that gives its own first and last day may be correcting those too.
        if rebill.period.start is None or rebill.period.is_month:
            rebill.period = bill.period
            rebill.days = bill.days or rebill.days

    def _replace_earlier_bill(self, rebill: UsageRecord) -> None:
        """Let a rebill with no reversal replace the bill that it names, or the one just before."""
        earlier = [
            row
            for row in self.records
            if is_uncanceled_bill_with_use(row) and row.bill_day < rebill.bill_day
        ]
        named = self.named_bills[rebill]
        if named is None:
            recent = [
                row for row in earlier if (rebill.bill_day - row.bill_day).days <= self.fewest_days
            ]
            bills = list_other_bills_in_month(rebill, self.records) or recent
        else:
            bills = list(filter(is_uncanceled_bill_with_use, named))
        bills = [bill for bill in bills if bill.tags.tier == rebill.tags.tier]
        if not bills and not _does_rebill_name_another_month(rebill):
            return

        is_clear = len(bills) == 1 and bills[0].bill_day <= rebill.bill_day
        # A number in the rebill's words may identify some other bill as the one that it replaces.
        if named is None and _DIGIT.search(rebill.tags.service + rebill.tags.status):
            is_clear = False
        if is_clear and self._rebills_every_tier(rebill, bills[0]):
            self.netting.cancel_row(
                bills[0], _("Row %(rebill)s replaces it.") % {"rebill": rebill.row}
            )
            self._move_rebill_to_original_date(bills[0], rebill)
            return

        message = _("Row %(row)s is a rebill, but nothing shows which bill it replaces.")
        fault = message % {"row": rebill.row}
        # The rebill is most likely for a bill that it names, or the one before. It could be for
        # any, so the remark has no month.
        for record in (rebill, *(named or earlier[-1:])):
            record.fault = fault
        self.netting.remarks.append(Remark(None, fault))

    def _rebills_every_tier(self, rebill: UsageRecord, bill: UsageRecord) -> bool:
        """Return False if a tier of the bill has no rebill, and so may or may not still count."""
        rebilled = {each.tags.tier for each in self.corrections if each.tags.kind == "rebill"}
        lines = [
            row
            for row in self.records
            if row.bill_day == bill.bill_day and is_uncanceled_bill_with_use(row)
        ]
        return not rebill.tags.tier or all(
            line.tags.tier in rebilled for line in lines if line.tags.tier
        )


def _does_rebill_name_another_month(rebill: UsageRecord) -> bool:
    named = rebill.tags.named_date
    return named is not None and not named.day and named.month != rebill.bill_day.month


def _could_reversal_cancel_bill(bill: UsageRecord, reversal: UsageRecord) -> bool:
    if bill.is_canceled or bill.use is None or -bill.use != reversal.use:
        return False
    if bill.tags.tier != reversal.tags.tier:
        return False
    if to_month_number(bill.bill_day) > to_month_number(reversal.bill_day):
        return False
    return (reversal.bill_day - bill.bill_day).days <= MOST_DAYS


def _rank_bill_as_match_for_reversal(bill: UsageRecord, reversal: UsageRecord) -> tuple[int, ...]:
    """Return a key that sorts the likeliest first, among bills of the amount that was reversed."""
    return (
        bill.bill_day > reversal.bill_day,
        bill.tags.kind == "rebill",
        to_month_number(reversal.bill_day) - to_month_number(bill.bill_day),
        bill.tags.kind != "void",
        abs((reversal.bill_day - bill.bill_day).days),
    )
