"""Netting voids, reversals, rebills and adjustments, for histories and exports alike.

Each step takes one meter's records, in order of date, and returns those that stand.
"""

from typing import NamedTuple

from rates.engine.exact import ZERO
from rates.inputs.names import MOST_DAYS
from rates.translation import gettext as _
from readers.cells.periods import to_month_number
from readers.columns.records import Record, get_moment
from readers.table import shorten
from readers.uses.netting import Netting, Remark, add_row, is_reversal

# A row that is called a rebill follows its reversal within this many days.
_DAYS_TO_A_NAMED_REBILL = 45
# A row that is not called one is taken for the rebill only if it follows this closely.
_DAYS_TO_AN_UNNAMED_REBILL = 10
# Bills are further apart than this for each month of a billing period. Other rows come between.
_FEWEST_DAYS_A_MONTH = 20
# Each correction is compared with every bill, so a file with more would take too long.
_MOST_CORRECTIONS = 100
_MOST_RECORDS_WITH_CORRECTIONS = 5000


class _CanceledBill(NamedTuple):
    bill: Record
    # A bill that is only marked as void has no reversal.
    reversal: Record | None


def net_corrections(records: list[Record], months_per_bill: int, netting: Netting) -> list[Record]:
    """Take out each bill that was voided, reversed or replaced, and put its rebill in its place.

    A row below zero that reverses no whole bill still stands, for `net_adjustments`.
    """
    corrections = [r for r in records if is_reversal(r) or r.tags.kind in ("void", "rebill")]
    if not corrections:
        return records
    if len(corrections) > _MOST_CORRECTIONS or len(records) > _MOST_RECORDS_WITH_CORRECTIONS:
        message = _("Row %(row)s is one of too many corrections to match with their bills.")
        for record in corrections:
            netting.mark_unreadable(record, message % {"row": record.row})
        return records

    canceled = _match_reversals(records, netting)
    canceled += _cancel_void_rows(records, netting)
    fewest_days = _FEWEST_DAYS_A_MONTH * months_per_bill
    placed: set[Record] = set()
    for each in canceled:
        _place_rebill(each, records, placed, fewest_days, netting)
    for rebill in corrections:
        if rebill.tags.kind == "rebill" and rebill not in placed and _is_standing_bill(rebill):
            _replace_earlier_bill(rebill, records, fewest_days, netting)
    return sorted([record for record in records if not record.is_canceled], key=get_moment)


def list_unreadable_corrections(records: list[Record], months_per_bill: int) -> list[Record]:
    """Return the unreadable rows that are not in the place of an ordinary bill."""
    fewest_days = _FEWEST_DAYS_A_MONTH * months_per_bill
    corrections = []
    for place, record in enumerate(records):
        if not record.fault or record.use is not None or record.reading is not None:
            continue
        neighbors = records[max(place - 1, 0) : place] + records[place + 1 : place + 2]
        gaps = [abs((other.bill_day - record.bill_day).days) for other in neighbors]
        is_extra = min(gaps, default=MOST_DAYS) <= fewest_days and not record.tags.tier
        if is_extra or record.tags.kind in ("void", "rebill"):
            corrections.append(record)
    return corrections


def fail_bills_before(corrections: list[Record], records: list[Record]) -> None:
    """Fail each bill that one of these unreadable rows could have reversed or replaced."""
    for correction in corrections[-_MOST_CORRECTIONS:]:
        for record in records:
            if 0 <= (correction.bill_day - record.bill_day).days <= MOST_DAYS:
                record.fault = record.fault or correction.fault


def drop_void_rows(records: list[Record], netting: Netting) -> list[Record]:
    """Take out the void rows among days or hours, where nothing is ever reversed or rebilled."""
    for record in records:
        if record.tags.kind == "void":
            netting.cancel(record, _("It is marked as void."))
    return [record for record in records if not record.is_canceled]


def _is_standing_bill(record: Record) -> bool:
    return not record.is_canceled and record.use is not None and record.use >= 0


def _list_bills_beside(record: Record, records: list[Record]) -> list[Record]:
    """Return the other bills of the same month and tier that stand."""
    month = to_month_number(record.bill_day)
    others = []
    for other in records:
        if other is record or not _is_standing_bill(other) or other.tags.kind == "void":
            continue
        if other.tags.tier == record.tags.tier and to_month_number(other.bill_day) == month:
            others.append(other)
    return others


def _match_reversals(records: list[Record], netting: Netting) -> list[_CanceledBill]:
    canceled = []
    for reversal in filter(is_reversal, records):
        candidates = [record for record in records if _could_be_reversed(record, reversal)]
        if not candidates:
            continue
        bill = min(candidates, key=lambda record: _rank_as_reversed(record, reversal))
        rows = {"row": bill.row, "reversal": reversal.row}
        netting.cancel(bill, _("Row %(reversal)s reverses it.") % rows)
        netting.cancel(reversal, _("It reverses row %(row)s.") % rows)
        text = _("Row %(reversal)s reverses row %(row)s, so neither was counted.")
        netting.remark_on(bill, text % rows)
        canceled.append(_CanceledBill(bill, reversal))
    return canceled


def _could_be_reversed(bill: Record, reversal: Record) -> bool:
    if bill.is_canceled or bill.use is None or -bill.use != reversal.use:
        return False
    if bill.tags.tier != reversal.tags.tier:
        return False
    if to_month_number(bill.bill_day) > to_month_number(reversal.bill_day):
        return False
    return (reversal.bill_day - bill.bill_day).days <= MOST_DAYS


def _rank_as_reversed(bill: Record, reversal: Record) -> tuple[int, ...]:
    """Return a key that sorts the likeliest first, among bills of the amount that was reversed."""
    return (
        bill.bill_day > reversal.bill_day,
        bill.tags.kind == "rebill",
        to_month_number(reversal.bill_day) - to_month_number(bill.bill_day),
        bill.tags.kind != "void",
        abs((reversal.bill_day - bill.bill_day).days),
    )


def _cancel_void_rows(records: list[Record], netting: Netting) -> list[_CanceledBill]:
    canceled = []
    for record in records:
        if record.tags.kind != "void" or record.is_canceled or is_reversal(record):
            continue
        # With its number unreadable, it may be the reversal of another row.
        if record.fault:
            continue
        netting.cancel(record, _("It is marked as void."))
        text = _("Row %(row)s is marked as void, so it was not counted.")
        netting.remark_on(record, text % {"row": record.row})

        # Some systems cancel a bill with a copy of it. Then the bill and its rebill both remain.
        others = _list_bills_beside(record, records)
        twins = [o for o in others if o.use == record.use and o.tags.kind != "rebill"]
        if len(others) > 1 and twins and twins[0].bill_day <= record.bill_day:
            rows = {"row": twins[0].row, "reversal": record.row}
            netting.cancel(twins[0], _("Row %(reversal)s reverses it.") % rows)
            text = _("Row %(reversal)s reverses row %(row)s, so neither was counted.")
            netting.remark_on(record, text % rows)
            canceled.append(_CanceledBill(twins[0], record))
        else:
            canceled.append(_CanceledBill(record, None))
    return canceled


def _place_rebill(
    canceled: _CanceledBill,
    records: list[Record],
    placed: set[Record],
    fewest_days: int,
    netting: Netting,
) -> None:
    """Give a canceled bill's date to its rebill, which is often dated when it was issued."""
    bill = canceled.bill
    # An earlier row in the month may be the rebill for the month before.
    same_month = [r for r in _list_bills_beside(bill, records) if r.bill_day >= bill.bill_day]
    candidates = []
    for record in same_month or records:
        if record not in placed and _could_be_rebill(record, canceled, records, fewest_days):
            candidates.append(record)
    if not candidates:
        return

    named = [record for record in candidates if record.tags.kind == "rebill"]
    rebill, *others = named or candidates
    rivals = [other for other in others if other.bill_day == rebill.bill_day]
    if not rivals:
        placed.add(rebill)
        _take_place_of(bill, rebill, netting)
    elif not same_month:
        message = _(
            "Row %(row)s was canceled, and either row %(one)s or %(other)s could replace it."
        )
        fault = message % {"row": bill.row, "one": rebill.row, "other": rivals[0].row}
        # The canceled bill stays, so that its month fails with this cause and is not just missing.
        bill.is_canceled = False
        bill.use = None
        for record in (bill, rebill, *rivals):
            record.fault = fault
            placed.add(record)


def _could_be_rebill(
    record: Record, canceled: _CanceledBill, records: list[Record], fewest_days: int
) -> bool:
    if not _is_standing_bill(record) or record.tags.tier != canceled.bill.tags.tier:
        return False
    days = (record.bill_day - (canceled.reversal or canceled.bill).bill_day).days
    if record.tags.kind == "rebill":
        return 0 <= days <= _DAYS_TO_A_NAMED_REBILL
    if canceled.reversal is None or not 0 <= days <= _DAYS_TO_AN_UNNAMED_REBILL:
        return False
    if to_month_number(record.bill_day) == to_month_number(canceled.bill.bill_day):
        return True
    if (record.bill_day - canceled.bill.bill_day).days <= fewest_days:
        return True
    # A month's only bill, at the usual time, is that month's own.
    return bool(_list_bills_beside(record, records))


def _take_place_of(bill: Record, rebill: Record, netting: Netting) -> None:
    text = _("Row %(rebill)s takes the place of row %(row)s.")
    netting.remark_on(bill, text % {"rebill": rebill.row, "row": bill.row})
    rebill.bill_day = bill.bill_day
    # A rebill that gives its own first and last day may be correcting those too.
    if rebill.period.start is None or rebill.period.is_month:
        rebill.period = bill.period
        rebill.days = bill.days or rebill.days


def _replace_earlier_bill(
    rebill: Record, records: list[Record], fewest_days: int, netting: Netting
) -> None:
    """Let a rebill with no reversal replace the bill just before it."""
    earlier = [r for r in records if _is_standing_bill(r) and r.bill_day < rebill.bill_day]
    recent = [r for r in earlier if (rebill.bill_day - r.bill_day).days <= fewest_days]
    others = _list_bills_beside(rebill, records)
    others = others or [record for record in recent if record.tags.tier == rebill.tags.tier]
    if not others:
        return
    if len(others) > 1 or others[0].bill_day > rebill.bill_day:
        message = _("Row %(row)s is a rebill, but nothing shows which bill it replaces.")
        rebill.fault = message % {"row": rebill.row}
        # It comes before its own month's bill, so it is likely for the month before.
        for record in earlier[-1:]:
            record.fault = rebill.fault
        return

    netting.cancel(others[0], _("Row %(rebill)s replaces it.") % {"rebill": rebill.row})
    _take_place_of(others[0], rebill, netting)


def net_adjustments(records: list[Record], netting: Netting) -> list[Record]:
    """Take each remaining row below zero off the bill of its month."""
    adjustments = list(filter(is_reversal, records))
    for adjustment in adjustments:
        assert adjustment.use is not None
        bills = [
            r for r in _list_bills_beside(adjustment, records) if r.bill_day <= adjustment.bill_day
        ]
        can_be_netted = len(bills) == 1 and adjustment.tags.kind != "void"
        if not can_be_netted or (bills[0].use or ZERO) < -adjustment.use:
            _fail_bills_it_could_adjust(adjustment, records, netting)
            continue

        add_row(bills[0], adjustment)
        text = _("Row %(adjustment)s is below zero, so it was taken off the bill in row %(row)s.")
        # It may have been meant for an earlier bill, so it is mentioned whatever its month.
        netting.remarks.append(
            Remark(None, text % {"adjustment": adjustment.row, "row": bills[0].row})
        )
    return [record for record in records if not is_reversal(record)]


def _fail_bills_it_could_adjust(
    adjustment: Record, records: list[Record], netting: Netting
) -> None:
    message = _(
        "Row %(row)s: “%(typed)s” is not an amount of water, and nothing shows which bill it "
        "reverses. Correct it."
    )
    fault = message % {"row": adjustment.row, "typed": shorten(adjustment.source)}
    size = -(adjustment.use or ZERO)
    netting.mark_unreadable(adjustment, fault)
    for record in records:
        is_recent = 0 <= (adjustment.bill_day - record.bill_day).days <= MOST_DAYS
        if not is_recent or record.use is None:
            continue
        # A row of the same day may be its rebill, and so not a bill of that month.
        if record.use >= size or record.bill_day == adjustment.bill_day:
            record.fault = fault
