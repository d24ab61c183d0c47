"""Writes the audit's headline, and its table, whose accounts and dollars add up to the file's."""

from typing import NamedTuple, get_args

from rates.wording.figures import listed
from staff.billing.cents import format_cents, format_signed_cents
from staff.billing.outcomes import OUTCOME_TITLES, Outcome, describe_audit_outcome_reason
from staff.billing.totals import AccountTally, AuditTotals

# Staff need to look at accounts with these outcomes. Each has a singular and a plural phrase.
_TO_LOOK_AT: dict[Outcome, tuple[str, str]] = {
    "mistake": ("looks wrong", "look wrong"),
    "no_charge": ("has a water bill and no sewer charge", "have a water bill and no sewer charge"),
    "failed": ("could not be calculated", "could not be calculated"),
    "not_checked": ("could not be checked", "could not be checked"),
}
# For these outcomes, what was billed can be set against what the ordinance gives.
_COMPARED: tuple[Outcome, ...] = ("mistake", "no_charge", "ordinary", "matches")


class OutcomeRow(NamedTuple):
    """One row of the audit's table, with its numbers formatted as text."""

    outcome: str
    title: str
    accounts: str
    billed: str = ""
    calculated: str = ""
    difference: str = ""
    needs_a_look: bool = False
    # Each reason has its code, its words and its count.
    reasons: tuple[tuple[str, str, str], ...] = ()


def has_amounts_to_audit(totals: AuditTotals) -> bool:
    """Return True if any account has a sewer amount to audit."""
    return totals.sum_tallies_for_outcomes().charged > 0


def list_audit_outcome_rows(totals: AuditTotals) -> list[OutcomeRow]:
    """Return a line for each outcome that has accounts or dollars."""
    lines = []
    for outcome in get_args(Outcome):
        tally = totals.sum_tallies_for_outcomes(outcome)
        if tally.accounts or tally.charged:
            lines.append(_make_audit_outcome_row(totals, outcome, tally))
    if totals.moved:
        title = "Corrections and bills moved between months"
        lines.append(OutcomeRow("", title, "", format_signed_cents(totals.moved)))
    return lines


def _make_audit_outcome_row(
    totals: AuditTotals, outcome: Outcome, tally: AccountTally
) -> OutcomeRow:
    reasons = []
    for reason, part in totals.list_reasons_for_outcome(outcome):
        reasons.append(
            (reason, describe_audit_outcome_reason(outcome, reason), f"{part.accounts:,}")
        )
    line = OutcomeRow(
        outcome, OUTCOME_TITLES[outcome], f"{tally.accounts:,}", reasons=tuple(reasons)
    )

    if outcome in _COMPARED:
        line = line._replace(
            calculated=format_cents(tally.calculated),
            difference=format_signed_cents(tally.billed - tally.calculated),
        )
    if outcome in _COMPARED or tally.charged:
        line = line._replace(billed=format_cents(tally.billed))
    return line._replace(needs_a_look=outcome in _TO_LOOK_AT)


def make_audit_total_row(totals: AuditTotals) -> OutcomeRow:
    tally = totals.sum_tallies_for_outcomes()
    line = OutcomeRow("", "All accounts", f"{tally.accounts:,}")
    if tally.charged:
        return line._replace(billed=format_cents(tally.billed + totals.moved))
    return line


def count_accounts_needing_review(totals: AuditTotals) -> int:
    return totals.sum_tallies_for_outcomes(*_TO_LOOK_AT).accounts


def write_audit_headline(totals: AuditTotals, month: str) -> str:
    """Return how many accounts need a look. `month` is blank if each row has its own date."""
    when = ""
    if month:
        when = f" for {month}"
    if not has_amounts_to_audit(totals):
        return f"Nothing was audited{when}"

    count = count_accounts_needing_review(totals)
    accounts = totals.sum_tallies_for_outcomes().accounts
    if accounts == 1:
        return f"{count} of 1 account needs a look{when}"
    if count == 1:
        return f"1 of {accounts:,} accounts needs a look{when}"
    return f"{count:,} of {accounts:,} accounts need a look{when}"


def explain_audit_headline(totals: AuditTotals) -> str:
    """Return sentences that break down the headline's count, and say what was not audited."""
    clauses = []
    for outcome, (for_one, for_several) in _TO_LOOK_AT.items():
        if totals.count_accounts_with_outcome(outcome):
            clauses.append(
                _format_account_count(
                    totals.count_accounts_with_outcome(outcome), for_one, for_several
                )
            )

    sentences = []
    if clauses:
        sentences.append(f"{listed(clauses)}.")
    if totals.count_accounts_with_outcome("no_bill_yet"):
        accounts = _format_account_count(
            totals.count_accounts_with_outcome("no_bill_yet"), "account has", "accounts have"
        )
        sentences.append(f"{accounts} no bill in this month, and so nothing to check.")
    if totals.count_accounts_with_outcome("left_out"):
        accounts = _format_account_count(
            totals.count_accounts_with_outcome("left_out"), "account was", "accounts were"
        )
        sentences.append(f"{accounts} left out by class, and not checked.")
    return " ".join(sentences)


def _format_account_count(count: int, for_one: str, for_several: str) -> str:
    if count == 1:
        return f"1 {for_one}"
    return f"{count:,} {for_several}"
