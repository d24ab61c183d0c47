"""Builds the reports that a run's pages show. They are stored with the run, as plain JSON."""

from typing import Any

from rates.engine.exact import Fraction
from rates.inputs.dates import month_and_year
from rates.wording.figures import rounded_percent
from readers.accounts.exports import BillingExport
from readers.accounts.mapping import ROLES
from readers.accounts.sources import AccountFile
from staff.billing.average_rows import GROUP_TITLES, NewAverageCounts
from staff.billing.averages import Group
from staff.billing.cents import format_cents, format_signed_cents
from staff.billing.csv_rows import list_result_csv_columns
from staff.billing.old_charges import Source
from staff.billing.outcomes import describe_audit_outcome_reason
from staff.billing.run import BillingRun
from staff.billing.summary import count_accounts_without_revenue
from staff.billing.tie_out import (
    count_accounts_needing_review,
    explain_audit_headline,
    has_amounts_to_audit,
    list_audit_outcome_rows,
    make_audit_total_row,
    write_audit_headline,
)
from staff.billing.totals import AuditTotals, sum_current_and_proposed_revenue

# If one open account in this many fails, the page says so before any amount.
_MANY_FAILURES = 20
_COMPARED_GROUPS: tuple[Group, ...] = ("up", "down", "same")
_SOURCES: dict[Source, str] = {
    "on_file": "Compared with the old average on file",
    "last_winter": "Compared with an old average that was calculated from the winter before",
    "amount": "Compared by the amount billed before, for lack of an old average that gives it",
}

Report = dict[str, Any]


def report_how_file_was_read(source: AccountFile) -> Report:
    """Return the report on how the file was read: its columns, notes and counts of rows."""
    columns = dict(source.columns)
    if source.amount_headings:
        columns["billed"] = " + ".join(source.amount_headings)
    described = []
    for role, heading in columns.items():
        described.append((ROLES.get(role, "An answer that picks its prices"), heading))

    counts = source.ledger.counts
    report: Report = {
        "columns": described,
        "notes": source.notes,
        "total": f"{counts.total:,}",
        "used": f"{counts.used:,}",
        "left_out": f"{counts.left_out:,}",
        "unreadable": f"{counts.unreadable:,}",
        "has_unused": counts.used < counts.total,
        "has_unreadable": counts.unreadable > 0,
    }
    if isinstance(source, BillingExport) and not source.layout.source.had_months_across:
        report["month_heading"] = source.layout.headings[source.layout.dating.charge_date_column]
        report["date_warnings"] = source.layout.date_warnings
    return report


def make_audit_report(run: BillingRun, totals: AuditTotals) -> Report:
    month = ""
    if run.shape.is_export:
        month = month_and_year(run.day)
    revenue = sum_current_and_proposed_revenue(totals.bills)
    report = {
        "is_audited": has_amounts_to_audit(totals),
        "is_clean": has_amounts_to_audit(totals) and not count_accounts_needing_review(totals),
        "headline": write_audit_headline(totals, month),
        "explanation": explain_audit_headline(totals),
        "lines": [line._asdict() for line in list_audit_outcome_rows(totals)],
        "last_line": make_audit_total_row(totals)._asdict(),
        "coverage": count_accounts_in_and_out_of_revenue(totals),
        "revenue": format_cents(revenue.current),
        "remarked": totals.remarked,
        "csv_columns": list_result_csv_columns(run),
    }
    if run.comparison:
        report["compared"] = format_cents(revenue.proposed)
        report["change"] = format_signed_cents(revenue.change)
    return report


def count_accounts_in_and_out_of_revenue(totals: AuditTotals) -> Report:
    """Return counts of the accounts that the revenue includes, and of those that it leaves out."""
    billed = totals.bills.total()
    failed = totals.count_accounts_with_outcome("failed")
    failures = []
    for reason, tally in totals.list_reasons_for_outcome("failed"):
        failures.append((describe_audit_outcome_reason("failed", reason), f"{tally.accounts:,}"))

    apart = count_accounts_without_revenue(totals, "In a class that was left out of this run")
    coverage = {
        "billed": f"{billed:,}",
        "open": f"{billed + failed:,}",
        "failed": f"{failed:,}",
        "many_failed": _have_many_accounts_failed(failed, billed),
        "failures": failures,
        "apart": [(why, f"{count:,}") for why, count in apart.items() if count],
    }
    if totals.maximums:
        coverage["maximums"] = f"{totals.maximums:,}"
    return coverage


def make_new_averages_report(totals: NewAverageCounts) -> Report:
    compared = sum(totals.groups[group] for group in _COMPARED_GROUPS)
    shares = {}
    if compared:
        for group in _COMPARED_GROUPS:
            shares[group] = rounded_percent(Fraction(totals.groups[group], compared))

    lines = []
    for group, title in GROUP_TITLES.items():
        if totals.groups[group]:
            line = {"name": f"averages-{group}", "title": title, "share": shares.get(group, "")}
            lines.append(line | {"accounts": f"{totals.groups[group]:,}"})

    sources = []
    for source, words in _SOURCES.items():
        if totals.sources[source]:
            sources.append((words, f"{totals.sources[source]:,}"))

    calculated = compared + totals.groups["unknown"]
    return {
        "accounts": f"{totals.groups.total():,}",
        "calculated": calculated,
        "compared": compared,
        "failed": totals.groups["failed"],
        "many_failed": _have_many_accounts_failed(totals.groups["failed"], calculated),
        "shares": shares,
        "lines": lines,
        "sources": sources,
        "jumps": totals.jumps,
        "leaks": totals.leaks,
        "has_ceilings": totals.ceilings > 0,
    }


def _have_many_accounts_failed(failed: int, calculated: int) -> bool:
    return failed > 0 and failed * _MANY_FAILURES >= calculated + failed
