"""The two jobs that go through every stored account: the audit, and the new averages."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

from rates.calendar import Winter, winter_on
from rates.inputs.dates import long_date, month_and_year
from rates.ratefile.schema import Utility
from readers.accounts.account import Account
from readers.accounts.account_history import AccountHistory
from staff.billing.average_rows import NewAverageCounts, make_new_average_table_row
from staff.billing.averages import AverageFinder
from staff.billing.csv_rows import Cells, make_result_csv_row
from staff.billing.kept_file import KeptAccount, StoredUpload
from staff.billing.outcomes import describe_audit_outcome_reason
from staff.billing.report import Report, make_audit_report, make_new_averages_report
from staff.billing.run import AccountResult, BillingRun
from staff.billing.stored_tables import GzippedRowWriter
from staff.billing.totals import AuditTotals
from staff.billing.winters import (
    choose_latest_finished_winter,
    describe_winter_date_ranges,
    find_last_month_of_winter,
    list_winters_fully_in_date_range,
)


class JobOutput(NamedTuple):
    # Each entry replaces the key of the same name in the run's report, or the run's file of that
    # name.
    report: Report
    files: dict[str, bytes]


def audit_all_accounts_for_month(
    run: BillingRun,
    file: StoredUpload,
    accounts: Iterable[KeptAccount],
    on_failure: Callable[[Account, str], None] | None = None,
) -> JobOutput:
    run.shape = file.shape
    if file.shape.is_export:
        run.facts = file.facts
    read = file.make_account_reader_for_day(run.utility, run.day)
    totals = AuditTotals()
    table = GzippedRowWriter()
    for position, kept in enumerate(accounts):
        history = None
        if isinstance(kept, AccountHistory):
            history = kept
        result = run.bill_and_audit_account(read(kept), history)
        totals.add_account_result(result)
        table.write_row(
            make_result_csv_row(run, result) | _make_cells_only_for_list_page(result, position)
        )
        if result.failures and on_failure:
            on_failure(result.account, result.error)

    report = {"outcomes": make_audit_report(run, totals)}
    return JobOutput(report, {"audit": table.close_and_get_bytes()})


def _make_cells_only_for_list_page(result: AccountResult, position: int) -> Cells:
    """Return the cells that a list's page needs, and that are in no CSV."""
    outcome, reason, _causes, _verdict = result.finding
    cells = {
        "position": str(position),
        "reason": reason,
        "why": describe_audit_outcome_reason(outcome, reason),
    }
    cells["problem"] = " ".join(failure.text for failure in result.failures)
    if result.bill and result.bill.kind == "maximum":
        cells["at_most"] = "yes"
    return cells


def choose_date_for_new_averages(utility: Utility, file: StoredUpload) -> date | None:
    """Return the day for which to check a new upload's averages, or None with no whole winter."""
    if not file.shape.is_export:
        return file.day
    winter = choose_latest_finished_winter(
        list_winters_fully_in_date_range(utility, file.first_day, file.last_day), file.day
    )
    if winter is None:
        return None
    return winter.day


def calculate_all_new_averages(
    utility: Utility, day: date, site: str, file: StoredUpload, accounts: Iterable[KeptAccount]
) -> JobOutput:
    finder = AverageFinder(utility, file, day)
    totals = NewAverageCounts()
    table = GzippedRowWriter()
    for position, kept in enumerate(accounts):
        found = finder.find_new_average(kept)
        totals.count_account(found)
        table.write_row(make_new_average_table_row(found, site) | {"position": str(position)})

    report = make_new_averages_report(totals) | _describe_winter_for_report(utility, file, day)
    return JobOutput({"averages": report}, {"averages": table.close_and_get_bytes()})


def _describe_winter_for_report(utility: Utility, file: StoredUpload, day: date) -> Report:
    rules = utility.schedule_on(day) or utility.published[0]
    in_effect = [winter_on(utility, customer, day) for customer in rules.classes]
    winters = [winter for winter in in_effect if winter]
    described = {"day": day.isoformat(), "winter": describe_winter_date_ranges(winters)}
    if not winters:
        return described

    starts = dict.fromkeys(map(_describe_start_of_average, winters))
    described["starts"] = " or ".join(starts)
    if len(starts) > 1:
        described["starts"] += ", depending on the class"
    if not file.shape.is_export:
        return described

    for winter in (*winters, *(each.following() for each in winters)):
        if winter.bills[0].month <= file.last_day < find_last_month_of_winter(winter):
            described["unfinished"] = describe_winter_date_ranges([winter])
    return described


def _describe_start_of_average(winter: Winter) -> str:
    if winter.start_is_approximate:
        return f"about {month_and_year(winter.first_day)}"
    return long_date(winter.first_day)
