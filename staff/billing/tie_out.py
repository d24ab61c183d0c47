"""The audit's headline and its table, whose accounts and dollars add up to the file's."""

from typing import NamedTuple, get_args

from rates.wording.figures import listed
from staff.billing.cents import write_cents, write_signed_cents
from staff.billing.outcomes import OUTCOME_TITLES, Outcome, describe_reason
from staff.billing.totals import Tally, Totals

# Each of these outcomes needs a look, and has its words for one account and for several.
_TO_LOOK_AT: dict[Outcome, tuple[str, str]] = {
    "mistake": ("looks wrong", "look wrong"),
    "no_charge": ("has a water bill and no sewer charge", "have a water bill and no sewer charge"),
    "failed": ("could not be calculated", "could not be calculated"),
    "not_checked": ("could not be checked", "could not be checked"),
}
# For these outcomes, what was billed can be set against what the ordinance gives.
_COMPARED: tuple[Outcome, ...] = ("mistake", "no_charge", "ordinary", "matches")


class Line(NamedTuple):
    """One line of the table, as it is written."""

    outcome: str
    title: str
    accounts: str
    billed: str = ""
    calculated: str = ""
    difference: str = ""
    needs_a_look: bool = False
    # Each reason has its code, its words and its count.
    reasons: tuple[tuple[str, str, str], ...] = ()


def is_audited(totals: Totals) -> bool:
    """Return True if any account has a sewer amount to audit."""
    return totals.add_up().charged > 0


def list_lines(totals: Totals) -> list[Line]:
    """Return a line for each outcome that has accounts or dollars."""
    lines = []
    for outcome in get_args(Outcome):
        tally = totals.add_up(outcome)
        if tally.accounts or tally.charged:
            lines.append(_make_line(totals, outcome, tally))
    if totals.moved:
        title = "Corrections and bills moved between months"
        lines.append(Line("", title, "", write_signed_cents(totals.moved)))
    return lines


def _make_line(totals: Totals, outcome: Outcome, tally: Tally) -> Line:
    reasons = []
    for reason, part in totals.list_reasons(outcome):
        reasons.append((reason, describe_reason(outcome, reason), f"{part.accounts:,}"))
    line = Line(outcome, OUTCOME_TITLES[outcome], f"{tally.accounts:,}", reasons=tuple(reasons))

    if outcome in _COMPARED:
        line = line._replace(
            calculated=write_cents(tally.calculated),
            difference=write_signed_cents(tally.billed - tally.calculated),
        )
    if outcome in _COMPARED or tally.charged:
        line = line._replace(billed=write_cents(tally.billed))
    return line._replace(needs_a_look=outcome in _TO_LOOK_AT)


def make_last_line(totals: Totals) -> Line:
    tally = totals.add_up()
    line = Line("", "All accounts", f"{tally.accounts:,}")
    if tally.charged:
        return line._replace(billed=write_cents(tally.billed + totals.moved))
    return line


def count_to_look_at(totals: Totals) -> int:
    return totals.add_up(*_TO_LOOK_AT).accounts


def write_headline(totals: Totals, month: str) -> str:
    """`month` is blank for a list whose rows have their own dates."""
    when = ""
    if month:
        when = f" for {month}"
    if not is_audited(totals):
        return f"Nothing was audited{when}"

    count = count_to_look_at(totals)
    accounts = totals.add_up().accounts
    if accounts == 1:
        return f"{count} of 1 account needs a look{when}"
    if count == 1:
        return f"1 of {accounts:,} accounts needs a look{when}"
    return f"{count:,} of {accounts:,} accounts need a look{when}"


def explain_headline(totals: Totals) -> str:
    """Return what the accounts in the headline's count are, and which were not audited at all."""
    clauses = []
    for outcome, (for_one, for_several) in _TO_LOOK_AT.items():
        if totals.count(outcome):
            clauses.append(_count_accounts(totals.count(outcome), for_one, for_several))

    sentences = []
    if clauses:
        sentences.append(f"{listed(clauses)}.")
    if totals.count("no_bill_yet"):
        accounts = _count_accounts(totals.count("no_bill_yet"), "account has", "accounts have")
        sentences.append(f"{accounts} no bill in this month, and so nothing to check.")
    if totals.count("left_out"):
        accounts = _count_accounts(totals.count("left_out"), "account was", "accounts were")
        sentences.append(f"{accounts} left out by class, and not checked.")
    return " ".join(sentences)


def _count_accounts(count: int, for_one: str, for_several: str) -> str:
    if count == 1:
        return f"1 {for_one}"
    return f"{count:,} {for_several}"
