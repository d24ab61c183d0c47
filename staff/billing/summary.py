"""The summary that the `estimate_accounts` command prints."""

from readers.ledger import RowCounts
from staff.billing.cents import format_cents, format_signed_cents
from staff.billing.outcomes import CAUSES, Outcome, describe_reason
from staff.billing.tie_out import (
    OutcomeRow,
    explain_headline,
    has_amounts_to_audit,
    list_outcome_rows,
    make_total_row,
    write_headline,
)
from staff.billing.totals import Totals, sum_revenue

_HEADINGS = OutcomeRow(
    "", "Every account in the file", "Accounts", "Billed", "By the ordinance", "Difference"
)
_OUTCOMES_THAT_DIFFER: tuple[Outcome, ...] = ("mistake", "ordinary", "not_checked")


def describe_rows(counts: RowCounts) -> str:
    return (
        f"Rows: {counts.total:,}. Used: {counts.used:,}. Left out: {counts.left_out:,}. "
        f"Unreadable: {counts.unreadable:,}."
    )


def summarize_bills(totals: Totals, is_compared: bool) -> list[str]:
    billed = totals.bills.total()
    failed = totals.count("failed")
    lines = [
        f"Accounts: {billed + failed:,}. Billed: {billed:,}. Failed: {failed:,}.",
        f"Total revenue: {format_cents(sum_revenue(totals.bills).current)}",
    ]
    if is_compared:
        lines += _summarize_comparison(totals)

    counts = {
        "With no use given, the total is the most that can be billed": totals.maximums,
        **count_accounts_without_revenue(totals, "Left out, because their class is none"),
        "Billed a credit, and so not checked": _count_credits(totals),
        "Billed, with a remark to look at": totals.remarked,
    }
    for reason, tally in totals.list_reasons("failed"):
        counts[f"Failed. {describe_reason('failed', reason)}"] = tally.accounts
    return lines + [f"{words}: {count:,}." for words, count in counts.items() if count]


def count_accounts_without_revenue(totals: Totals, words_for_left_out: str) -> dict[str, int]:
    """Count the accounts that add no revenue though nothing is wrong, by the reason."""
    out_of_service = totals.add_up("closed", "not_open", "no_water", "left_out", "failed")
    with_no_total = totals.add_up().accounts - out_of_service.accounts - totals.bills.total()
    return {
        "Closed before that date": totals.count("closed"),
        "Not yet open": totals.count("not_open"),
        "With no water service in the file": totals.count("no_water"),
        "Billed on use, and with no bill in that month": with_no_total,
        words_for_left_out: totals.count("left_out"),
    }


def _count_credits(totals: Totals) -> int:
    credits = dict(totals.list_reasons("not_checked")).get("credit")
    if credits is None:
        return 0
    return credits.accounts


def _summarize_comparison(totals: Totals) -> list[str]:
    revenue = sum_revenue(totals.bills)
    changes = totals.changes
    up = sum(count for change, count in changes.items() if change > 0)
    down = sum(count for change, count in changes.items() if change < 0)
    return [
        f"Total revenue compared: {format_cents(revenue.proposed)} "
        f"({format_signed_cents(revenue.change)})",
        f"Bills that go up: {up:,}. Go down: {down:,}. Stay the same: {changes[0]:,}.",
    ]


def summarize_audit(totals: Totals, month: str, unreadable_rows: int) -> list[str]:
    """Return the audit's headline, its table of outcomes, and a line for each cause."""
    lines = ["", f"{write_headline(totals, month)}."]
    if not has_amounts_to_audit(totals):
        return [*lines, "No account has a sewer amount in that month."]

    explanation = explain_headline(totals)
    if explanation:
        lines.append(explanation)
    lines += _draw_table([_HEADINGS, *list_outcome_rows(totals), make_total_row(totals)])
    if unreadable_rows:
        lines.append("The billed total leaves out any amount or row that could not be read.")

    verdicts = [f"{name}: {totals.verdicts[name]:,}" for name in ("matches", "higher", "lower")]
    lines.append(f"Amounts billed, against the rules: {', '.join(verdicts)}.")
    for outcome in _OUTCOMES_THAT_DIFFER:
        for reason, tally in totals.list_reasons(outcome):
            if not tally.over and not tally.under:
                continue
            words = describe_reason(outcome, reason)
            if reason in CAUSES:
                words += f" ({reason})"
            if outcome == "ordinary":
                words = f"Ordinary. {words}"
            amounts = f"{format_cents(tally.over)} over and {format_cents(tally.under)} under"
            lines.append(f"{words}: {tally.accounts:,}, {amounts}.")
    return lines


def _draw_table(lines: list[OutcomeRow]) -> list[str]:
    rows = []
    for line in lines:
        title = line.title
        if line.outcome:
            title += f" ({line.outcome})"
        rows.append([title, line.accounts, line.billed, line.calculated, line.difference])

    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    drawn = []
    for title, *numbers in rows:
        cells = [title.ljust(widths[0]), *map(str.rjust, numbers, widths[1:])]
        drawn.append("  ".join(cells).rstrip())
    return drawn
