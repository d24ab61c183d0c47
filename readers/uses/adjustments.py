"""Rows that change a bill by part of its use, or that might have if they could be read."""

from rates.engine.exact import ZERO
from rates.inputs.names import MOST_DAYS
from rates.translation import gettext as _
from readers.columns.records import Record
from readers.table import shorten
from readers.uses.netting import (
    FEWEST_DAYS_A_MONTH,
    MOST_CORRECTIONS,
    Netting,
    Remark,
    add_row,
    is_reversal,
    is_standing_bill,
    list_bills_beside,
    list_named_bills,
)


def net_adjustments(records: list[Record], netting: Netting) -> list[Record]:
    """Take each row below zero off the bill that it names, or else the bill of its month."""
    for adjustment in list(filter(is_reversal, records)):
        bills = list_named_bills(adjustment, records)
        if bills is None:
            bills = list_bills_beside(adjustment, records)
        bills = [r for r in bills if is_standing_bill(r) and r.bill_day <= adjustment.bill_day]

        can_be_netted = len(bills) == 1 and adjustment.tags.kind != "void"
        if not can_be_netted or (bills[0].use or ZERO) + (adjustment.use or ZERO) < 0:
            _fail_bills_it_could_adjust(adjustment, records, netting)
            continue
        add_row(bills[0], adjustment)
        text = _("Row %(adjustment)s is below zero, so it was taken off the bill in row %(row)s.")
        text %= {"adjustment": adjustment.row, "row": bills[0].row}
        # It may have been meant for an earlier bill, so it is mentioned whatever its month.
        netting.remarks.append(Remark(None, text))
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
        if record.use is None or not _could_correct(adjustment, record):
            continue
        # A row of the same day may be its rebill, and so not a bill of that month.
        if record.use >= size or record.bill_day == adjustment.bill_day:
            record.fault = fault


def _could_correct(correction: Record, bill: Record) -> bool:
    return 0 <= (correction.bill_day - bill.bill_day).days <= MOST_DAYS


def list_unreadable_corrections(records: list[Record], months_per_bill: int) -> list[Record]:
    """Return the unreadable rows that are not in the place of an ordinary bill."""
    fewest_days = FEWEST_DAYS_A_MONTH * months_per_bill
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
    for correction in corrections[-MOST_CORRECTIONS:]:
        for record in records:
            if _could_correct(correction, record):
                record.fault = record.fault or correction.fault
