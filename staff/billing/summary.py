"""The summary that the `estimate_accounts` command prints."""

from readers.ledger import RowCounts
from staff.billing.cents import format_cents, format_signed_cents
from staff.billing.outcomes import CAUSES, Outcome, describe_audit_outcome_reason
from staff.billing.tie_out import (
    OutcomeRow,
    explain_audit_headline,
    has_amounts_to_audit,
    list_audit_outcome_rows,
    make_audit_total_row,
    write_audit_headline,
)
from staff.billing.totals import AuditTotals, sum_current_and_proposed_revenue

_HEADINGS = OutcomeRow(
    "", "Every account in the file", "Accounts", "Billed", "By the ordinance", "Difference"
)
_OUTCOMES_THAT_DIFFER: tuple[Outcome, ...] = ("mistake", "ordinary", "not_checked")


def describe_used_and_unused_row_counts(counts: RowCounts) -> str:
    return (
        f"Rows: {counts.total:,}. Used: {counts.used:,}. Left out: {counts.left_out:,}. "
        f"Unreadable: {counts.unreadable:,}."
    )


def summarize_bill_counts_and_revenue(totals: AuditTotals, is_compared: bool) -> list[str]:
    billed = totals.bills.total()
    failed = totals.count_accounts_with_outcome("failed")
    lines = [
        f"Accounts: {billed + failed:,}. Billed: {billed:,}. Failed: {failed:,}.",
        f"Total revenue: {format_cents(sum_current_and_proposed_revenue(totals.bills).current)}",
    ]
    if is_compared:
        lines += _summarize_rate_comparison(totals)

    counts = {
        "With no use given, the total is the most that can be billed": totals.maximums,
        **count_accounts_without_revenue(totals, "Left out, because their class is none"),
        "Billed a credit, and so not checked": _count_accounts_with_credits(totals),
        "Billed, with a remark to look at": totals.remarked,
    }
    for reason, tally in totals.list_reasons_for_outcome("failed"):
        counts[f"Failed. {describe_audit_outcome_reason('failed', reason)}"] = tally.accounts
    return lines + [f"{words}: {count:,}." for words, count in counts.items() if count]


def count_accounts_without_revenue(totals: AuditTotals, words_for_left_out: str) -> dict[str, int]:
    """Count the accounts that add no revenue though nothing is wrong, by the reason."""
    out_of_service = totals.sum_tallies_for_outcomes(
        "closed", "not_open", "no_water", "left_out", "failed"
    )
    with_no_total = (
        totals.sum_tallies_for_outcomes().accounts - out_of_service.accounts - totals.bills.total()
    )
    return {
        "Closed before that date": totals.count_accounts_with_outcome("closed"),
        "Not yet open": totals.count_accounts_with_outcome("not_open"),
        "With no water service in the file": totals.count_accounts_with_outcome("no_water"),
        "Billed on use, and with no bill in that month": with_no_total,
        words_for_left_out: totals.count_accounts_with_outcome("left_out"),
    }


def _count_accounts_with_credits(totals: AuditTotals) -> int:
    credits = dict(totals.list_reasons_for_outcome("not_checked")).get("credit")
    if credits is None:
        return 0
    return credits.accounts


def _summarize_rate_comparison(totals: AuditTotals) -> list[str]:
    revenue = sum_current_and_proposed_revenue(totals.bills)
    changes = totals.bill_counts_by_change
    up = sum(count for change, count in changes.items() if change > 0)
    down = sum(count for change, count in changes.items() if change < 0)
    return [
        f"Total revenue compared: {format_cents(revenue.proposed)} "
        f"({format_signed_cents(revenue.change)})",
        f"Bills that go up: {up:,}. Go down: {down:,}. Stay the same: {changes[0]:,}.",
    ]


def summarize_audit(totals: AuditTotals, month: str, unreadable_rows: int) -> list[str]:
    """Return the audit's headline, its table of outcomes, and a line for each cause."""
    lines = ["", f"{write_audit_headline(totals, month)}."]
    if not has_amounts_to_audit(totals):
        return [*lines, "No account has a sewer amount in that month."]

    explanation = explain_audit_headline(totals)
    if explanation:
        lines.append(explanation)
    lines += _format_outcomes_as_text_table(
        [_HEADINGS, *list_audit_outcome_rows(totals), make_audit_total_row(totals)]
    )
    if unreadable_rows:
        lines.append("The billed total leaves out any amount or row that could not be read.")

    verdicts = [f"{name}: {totals.verdicts[name]:,}" for name in ("matches", "higher", "lower")]
    lines.append(f"Amounts billed, against the rules: {', '.join(verdicts)}.")
    for outcome in _OUTCOMES_THAT_DIFFER:
        for reason, tally in totals.list_reasons_for_outcome(outcome):
            if not tally.over and not tally.under:
                continue
            words = describe_audit_outcome_reason(outcome, reason)
            if reason in CAUSES:
                words += f" ({reason})"
            if outcome == "ordinary":
                words = f"Ordinary. {words}"
            amounts = f"{format_cents(tally.over)} over and {format_cents(tally.under)} under"
            lines.append(f"{words}: {tally.accounts:,}, {amounts}.")
    return lines


def _format_outcomes_as_text_table(lines: list[OutcomeRow]) -> list[str]:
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
