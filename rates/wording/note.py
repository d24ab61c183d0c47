"""A sentence that stands beside a bill or a history."""

from typing import NamedTuple

# These may mean that the amount is wrong, so they stand beside it and not beneath the steps.
_URGENT = (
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
        return self.code in _URGENT
