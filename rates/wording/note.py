"""The Note type, which is a sentence shown beside a bill or a usage history."""

from typing import NamedTuple

# A note with one of these codes may mean that the amount is wrong, so a page shows the note beside
# the amount instead of under the steps.
_URGENT_CODES = (
    "unit_slip",
    "unlikely_use",
    "unlikely_days",
    "outside_window",
    "odd_row",
    "estimated_read",
    "keeps_rising",
    "irrigation",
    "future_bill",
    "calendar_days",
    "due_dates",
    "earlier_winters",
    "blank_bills",
    "projection",
    "billed_as_new",
    "not_prorated",
    "known_difference",
)


class Note(NamedTuple):
    code: str
    text: str

    @property
    def is_urgent(self) -> bool:
        return self.code in _URGENT_CODES
