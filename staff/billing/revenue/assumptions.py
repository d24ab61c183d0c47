"""The assumptions that a year's revenue may rest on, with the sentences that state them."""

from typing import Literal

Assumption = Literal[
    "bill",
    "winter",
    "other_season",
    "new",
    "earlier_winters",
    "winter_days",
    "use",
    "ceiling",
    "average",
    "days",
    "class",
    "answer",
    "units",
    "credit",
    "rates",
    "date",
    "uncharged",
]

# Reports list the assumptions in this order.
ASSUMPTIONS: dict[Assumption, str] = {
    "bill": "Each has the use of the account’s own bill at the nearest time of year.",
    "winter": (
        "Some averages depend on winter bills that the file lacks, so the account’s own bills at "
        "the nearest time of year stand in for those. An account that was new then is priced as "
        "if it was not."
    ),
    "other_season": (
        "The file has no bills near the winter for some accounts, so bills from another season "
        "stand in for theirs."
    ),
    "new": (
        "Some accounts first appear after the file starts, so they are assumed to be new, with no "
        "average from before it."
    ),
    "earlier_winters": (
        "Some averages may depend on more winters than the file has, and are calculated without "
        "the earlier ones."
    ),
    "winter_days": "The file lacks the days of some winter bills, so the calendar’s are used.",
    "use": (
        "The file lacks some of the water use that bills go by, so the account’s own bill at the "
        "nearest time of year stands in."
    ),
    "ceiling": "Some bills give no water use, so the most that can be billed is counted.",
    "average": (
        "Some accounts give an average and not the winter’s bills, so a change in how a winter is "
        "averaged would not show."
    ),
    "days": "The file does not say how many days some bills cover, so a usual number is assumed.",
    "class": "The file gives no customer class, so the first class in the rates is assumed.",
    "answer": (
        "Some prices go by a question, such as the meter size, that this upload has no answer to. "
        "The first answer is assumed."
    ),
    "units": "The file does not give some accounts’ living units, so each is assumed to have one.",
    "credit": "The file does not give the water on any credit meter, so none is taken off.",
    "rates": "Some bills are older than the first rates on file, so those rates are used.",
    "date": (
        "The file dates its bills by month alone. Where rates or averages change within a month, "
        "the later ones are used."
    ),
    "uncharged": (
        "Some bills have a sewer amount that is blank, zero or unreadable, when other accounts "
        "were charged. They are counted as owing for sewer."
    ),
}
