"""The outcomes of an audit and the reasons for them, with the words that staff read."""

from typing import Literal

from readers.accounts.account import FailureCode

# The outcomes are in the order of the audit's table. A "left_out" account has no row in the CSV.
Outcome = Literal[
    "mistake",
    "no_charge",
    "failed",
    "not_checked",
    "ordinary",
    "matches",
    "no_bill_yet",
    "closed",
    "not_open",
    "no_water",
    "left_out",
]

OUTCOME_TITLES: dict[Outcome, str] = {
    "mistake": "Likely mistakes",
    "no_charge": "Have a water bill, and no sewer charge",
    "failed": "Could not be calculated",
    "not_checked": "Could not be checked",
    "ordinary": "Differ for an ordinary reason",
    "matches": "Match",
    "no_bill_yet": "No bill in this month",
    "closed": "Closed",
    "not_open": "Not open yet",
    "no_water": "No water service in the file",
    "left_out": "In a class that was left out",
}

# These are the codes of the CSV's `causes` column.
CAUSES = {
    "charged_twice": "Charged twice",
    "average_on_file": "Billed on an average on file that differs from ours",
    "adjusted": "Adjusted for a leak",
    "new_account": "Billed as a new account",
    "other_schedule": "Billed at the rates of another date",
    "other_class": "Billed as another customer class",
    "no_drop": "No month was dropped from the average",
    "no_cap": "No cap was applied",
    "actual_use": "Billed on actual use, with no average",
    "not_divided": "The winter's total was billed as its average",
    "last_winter": "Last year's average is still in use",
    "multiplier": "The volume is off by a multiple, or in another unit",
    "whole_bill": "The amount is the whole bill, and it matches",
    "part_of_bill": "The amount is one line of the bill",
    "two_periods": "The amount is for two billing periods",
    "rounded_volume": "The volume was rounded to whole units",
    "other_choice": "Billed for another meter size, area or other answer",
    "other_units": "Billed for another number of living units or base charges",
    "bill_left_out": "One winter bill was left out of the average",
    "rule_left_out": "One step of the rule was skipped",
    "part_period": "A short or long bill, prorated to its days",
    "minimum_bill": "Billed the minimum",
    "not_billed": "Billed $0.00 for sewer",
}

FAILURES: dict[FailureCode, str] = {
    "gap": "A winter bill is missing, and the account is not new",
    "use": "Its bill goes by that month's use, which is missing or unreadable",
    "winter": "A winter number is missing or unreadable",
    "class": "Its class is missing or unknown",
    "detail": "Its living units, occupants or answers are missing or unreadable",
    "billed": "Its amount billed is unreadable",
    "date": "Its date is unreadable, or has no rates",
    "compare": "Its bill under the other rates needs numbers that the file lacks",
    "rows": "Its rows cannot be read",
}

# An account is counted under one reason, which is a key of `CAUSES` or of this dictionary.
_OTHER_REASONS = {
    "adjusted_on_file": "Adjusted average on file",
    "unchanged_on_file": (
        "Still on last year's average after a possible leak, so check that this was approved"
    ),
    "unchanged": "The volume billed did not change when the new average took effect",
    "price": "The average on file is right, and the amount is not",
    "average_and_price": "The average on file differs from ours, and the amount fits neither",
    "unknown": "No known cause",
    "doubt": "It differs, but the file's numbers may be in another unit",
    "lacking": "It differs, but the file lacks its use, its days or its earlier winters",
    "credit_taken": "The charge is right, and a credit was taken off it",
    "several_bills": "It has more than one bill in this month, such as a regular and a final one",
    "credit": "Its amount is a credit",
    "no_amount": "The file gives no sewer amount for it",
}


def describe_audit_outcome_reason(outcome: str, reason: str) -> str:
    """Return the words for why an account has its outcome, or nothing if it needs none."""
    if outcome == "failed":
        return next(words for code, words in FAILURES.items() if code == reason)
    return CAUSES.get(reason) or _OTHER_REASONS.get(reason, "")
