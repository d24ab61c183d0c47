"""Writes the audit's headline, and its table, whose accounts and dollars add up to the file's."""

from typing import NamedTuple, get_args

from rates.wording.figures import listed
from staff.billing.cents import format_cents, format_signed_cents
from staff.billing.outcomes import OUTCOME_TITLES, Outcome, describe_reason
from staff.billing.totals import Tally, Totals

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


def has_amounts_to_audit(totals: Totals) -> bool:
    """Return True if any account has a sewer amount to audit."""
    return totals.add_up().charged > 0


def list_outcome_rows(totals: Totals) -> list[OutcomeRow]:
    """Return a line for each outcome that has accounts or dollars."""
    lines = []
    for outcome in get_args(Outcome):
        tally = totals.add_up(outcome)
        if tally.accounts or tally.charged:
            lines.append(_make_outcome_row(totals, outcome, tally))
    if totals.moved:
        title = "Corrections and bills moved between months"
        lines.append(OutcomeRow("", title, "", format_signed_cents(totals.moved)))
    return lines


def _make_outcome_row(totals: Totals, outcome: Outcome, tally: Tally) -> OutcomeRow:
    reasons = []
    for reason, part in totals.list_reasons(outcome):
        reasons.append((reason, describe_reason(outcome, reason), f"{part.accounts:,}"))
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


def make_total_row(totals: Totals) -> OutcomeRow:
    tally = totals.add_up()
    line = OutcomeRow("", "All accounts", f"{tally.accounts:,}")
    if tally.charged:
        return line._replace(billed=format_cents(tally.billed + totals.moved))
    return line


def count_accounts_to_look_at(totals: Totals) -> int:
    return totals.add_up(*_TO_LOOK_AT).accounts


def write_headline(totals: Totals, month: str) -> str:
    """Return how many accounts need a look. `month` is blank if each row has its own date."""
    when = ""
    if month:
        when = f" for {month}"
    if not has_amounts_to_audit(totals):
        return f"Nothing was audited{when}"

    count = count_accounts_to_look_at(totals)
    accounts = totals.add_up().accounts
    if accounts == 1:
        return f"{count} of 1 account needs a look{when}"
    if count == 1:
        return f"1 of {accounts:,} accounts needs a look{when}"
    return f"{count:,} of {accounts:,} accounts need a look{when}"


def explain_headline(totals: Totals) -> str:
    """Return sentences that break down the headline's count, and say what was not audited."""
    clauses = []
    for outcome, (for_one, for_several) in _TO_LOOK_AT.items():
        if totals.count(outcome):
            clauses.append(_format_account_count(totals.count(outcome), for_one, for_several))

    sentences = []
    if clauses:
        sentences.append(f"{listed(clauses)}.")
    if totals.count("no_bill_yet"):
        accounts = _format_account_count(
            totals.count("no_bill_yet"), "account has", "accounts have"
        )
        sentences.append(f"{accounts} no bill in this month, and so nothing to check.")
    if totals.count("left_out"):
        accounts = _format_account_count(totals.count("left_out"), "account was", "accounts were")
        sentences.append(f"{accounts} left out by class, and not checked.")
    return " ".join(sentences)


def _format_account_count(count: int, for_one: str, for_several: str) -> str:
    if count == 1:
        return f"1 {for_one}"
    return f"{count:,} {for_several}"
