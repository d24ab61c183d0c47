"""A run's totals in words, for the command and the admin alike."""

from typing import Any, Literal, get_args

from rates.engine.exact import Fraction
from rates.wording.figures import dollars, signed_dollars
from readers.accounts.account import FailureCode
from readers.ledger import RowCounts
from staff.billing.totals import Totals, revenue_of

CAUSES = {
    "new_account": "Billed as a new account",
    "other_schedule": "Billed at the rates of another date",
    "other_class": "Billed as another kind of account",
    "no_drop": "No month was dropped from the average",
    "no_cap": "No cap was applied",
    "actual_use": "Billed on actual use, with no average",
    "not_divided": "The winter's total was billed as its average",
    "last_winter": "Last year's average is still in use",
    "multiplier": "The volume is out by a multiple, or in another unit",
    "whole_bill": "The amount is the whole bill, and it matches",
    "part_of_bill": "The amount is one line of the bill",
    "two_periods": "The amount covers two billing periods",
    "rounded_volume": "The volume was rounded to whole units",
    "other_choice": "Billed for another meter size, area or other answer",
    "other_units": "Billed for another number of living units or base charges",
    "bill_left_out": "One winter bill was left out, as after an adjustment",
    "rule_left_out": "One step of the rule was skipped",
    "part_period": "A short or long bill, prorated to its days",
    "minimum_bill": "Billed the least that the account can be",
    "not_billed": "Not billed for sewer at all",
    "doubt": "Cannot be judged: the file's figures may be in another unit",
    "lacking": "Cannot be judged without that bill's use, days or earlier winters",
    "": "No known cause",
}
# One failure in so many accounts is said before any figure.
_MANY = 20
Kind = Literal["mistake", "ordinary", "unjudged"]
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("whole_bill", "part_period", "bill_left_out", "two_periods"), "ordinary"),
    **dict.fromkeys(("doubt", "lacking"), "unjudged"),
}
FAILURES: dict[FailureCode, str] = {
    "gap": "A winter bill is missing, and the account is not new",
    "use": "Its bill goes by that month's use, which is missing or unreadable",
    "winter": "A winter figure is missing or unreadable",
    "class": "Its class is missing or unknown",
    "detail": "Its living units, occupants or answers are missing or unreadable",
    "billed": "Its amount billed is unreadable",
    "date": "Its date is unreadable, or has no rates",
    "compare": "The other rates cannot bill it from these figures",
    "rows": "Its rows cannot be read",
}


def kind_of(cause: str) -> Kind:
    return _KINDS.get(cause, "mistake")


def money(cents: int) -> str:
    return dollars(Fraction(cents, 100))


def signed_money(cents: int) -> str:
    return signed_dollars(Fraction(cents, 100))


def not_counted(totals: Totals, left_out: str) -> dict[str, int]:
    """The accounts that are in no sum, though nothing is wrong with them."""
    return {
        "Closed before that date": totals.out_of_service["closed"],
        "Not yet open": totals.out_of_service["not_open"],
        "With no water service in the file": totals.out_of_service["no_water"],
        left_out: totals.left_out,
    }


def coverage(totals: Totals) -> dict[str, Any]:
    """Which accounts the sums rest on, and which they do not."""
    billed, failed = totals.bills.total(), totals.failures.total()
    apart = not_counted(totals, "In a class that was left out of this run")
    return {
        "billed": f"{billed:,}",
        "open": f"{billed + failed:,}",
        "failed": f"{failed:,}" if failed else "",
        "many_failed": failed > 0 and failed * _MANY >= billed + failed,
        "failures": [
            (FAILURES[code], f"{count:,}") for code, count in totals.failures.most_common()
        ],
        "apart": [(why, f"{count:,}") for why, count in apart.items() if count],
        "maximums": f"{totals.maximums:,}" if totals.maximums else "",
    }


def describe_rows(counts: RowCounts) -> str:
    return (
        f"Rows: {counts.total:,}. Used: {counts.used:,}. Left out: {counts.left_out:,}. "
        f"Unreadable: {counts.unreadable:,}."
    )


def summary_lines(totals: Totals, is_compared: bool) -> list[str]:
    billed, failed = totals.bills.total(), totals.failures.total()
    lines = [
        f"Accounts: {billed + failed:,}. Billed: {billed:,}. Failed: {failed:,}.",
        f"Total revenue: {money(revenue_of(totals.bills).current)}",
    ]
    if is_compared:
        lines += _comparison_lines(totals)
    if totals.verdicts:
        difference = signed_money(totals.billed - totals.ruled)
        sums = f"{money(totals.billed)} was billed and the rules give {money(totals.ruled)}"
        lines.append(f"Of the bills checked, {sums} ({difference}).")
        counts = (f"{name}: {totals.verdicts[name]:,}" for name in ("matches", "higher", "lower"))
        lines.append(f"Amounts billed, against the rules: {', '.join(counts)}.")
    counted = {
        "With no use given, the total is the most that can be billed": totals.maximums,
        **not_counted(totals, "Left out, because their class is none"),
        "Billed a credit, and so not checked": totals.credits,
        "Billed, with a remark to look at": totals.remarked,
    }
    counted |= {f"Failed. {FAILURES[code]}": count for code, count in totals.failures.most_common()}
    return lines + [f"{words}: {count:,}." for words, count in counted.items() if count]


def _comparison_lines(totals: Totals) -> list[str]:
    revenue, changes = revenue_of(totals.bills), totals.changes
    rise = sum(count for change, count in changes.items() if change > 0)
    fall = sum(count for change, count in changes.items() if change < 0)
    return [
        f"Total revenue compared: {money(revenue.proposed)} ({signed_money(revenue.change)})",
        f"Bills that rise: {rise:,}. Fall: {fall:,}. Stay the same: {changes[0]:,}.",
    ]


def audit_lines(totals: Totals) -> list[str]:
    lines = []
    by_kind = sorted(totals.by_cause(), key=lambda each: get_args(Kind).index(kind_of(each[0])))
    for code, group in by_kind:
        cause = f"{CAUSES[code]} ({code})" if code else CAUSES[code]
        amounts = f"{money(group.over)} over and {money(group.under)} under"
        lines.append(f"{cause}: {group.count:,}, {amounts}.")
    return lines
