"""The two jobs that go through every stored account: the audit, and the new averages."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

from rates.calendar import Winter, winter_on
from rates.inputs.dates import long_date, month_and_year
from rates.ratefile.schema import Utility
from readers.accounts.account import Account
from readers.accounts.account_history import AccountHistory
from staff.billing.average_rows import AverageTotals, make_average_cells
from staff.billing.averages import AverageFinder
from staff.billing.csv_rows import Cells, make_account_cells
from staff.billing.kept_file import KeptAccount, KeptFile
from staff.billing.outcomes import describe_reason
from staff.billing.report import Report, make_audit_report, make_averages_report
from staff.billing.run import AccountResult, Run
from staff.billing.stored_tables import TableWriter
from staff.billing.totals import Totals
from staff.billing.winters import choose_winter, find_last_month, list_whole_winters, name_winters


class JobOutput(NamedTuple):
    # Each entry replaces the key of the same name in the run's report, or the run's file of that
    # name.
    report: Report
    files: dict[str, bytes]


def audit_month(
    run: Run,
    file: KeptFile,
    accounts: Iterable[KeptAccount],
    on_failure: Callable[[Account, str], None] | None = None,
) -> JobOutput:
    run.shape = file.shape
    if file.shape.is_export:
        run.facts = file.facts
    read = file.make_reader(run.utility, run.day)
    totals = Totals()
    table = TableWriter()
    for position, kept in enumerate(accounts):
        history = None
        if isinstance(kept, AccountHistory):
            history = kept
        result = run.find_result(read(kept), history)
        totals.add(result)
        table.add(make_account_cells(run, result) | _make_page_cells(result, position))
        if result.failures and on_failure:
            on_failure(result.account, result.error)

    report = {"outcomes": make_audit_report(run, totals)}
    return JobOutput(report, {"audit": table.finish()})


def _make_page_cells(result: AccountResult, position: int) -> Cells:
    """Return the cells that a list's page needs, and that are in no CSV."""
    outcome, reason, _causes, _verdict = result.finding
    cells = {"position": str(position), "reason": reason, "why": describe_reason(outcome, reason)}
    cells["problem"] = " ".join(failure.text for failure in result.failures)
    if result.bill and result.bill.kind == "maximum":
        cells["at_most"] = "yes"
    return cells


def choose_day_of_averages(utility: Utility, file: KeptFile) -> date | None:
    """Return the day for which to check a new upload's averages, or None with no whole winter."""
    if not file.shape.is_export:
        return file.day
    winter = choose_winter(list_whole_winters(utility, file.first_day, file.last_day), file.day)
    if winter is None:
        return None
    return winter.day


def check_averages(
    utility: Utility, day: date, site: str, file: KeptFile, accounts: Iterable[KeptAccount]
) -> JobOutput:
    finder = AverageFinder(utility, file, day)
    totals = AverageTotals()
    table = TableWriter()
    for position, kept in enumerate(accounts):
        found = finder.find_new_average(kept)
        totals.add(found)
        table.add(make_average_cells(found, site) | {"position": str(position)})

    report = make_averages_report(totals) | _describe_winter(utility, file, day)
    return JobOutput({"averages": report}, {"averages": table.finish()})


def _describe_winter(utility: Utility, file: KeptFile, day: date) -> Report:
    rules = utility.schedule_on(day) or utility.published[0]
    in_effect = [winter_on(utility, customer, day) for customer in rules.classes]
    winters = [winter for winter in in_effect if winter]
    described = {"day": day.isoformat(), "winter": name_winters(winters)}
    if not winters:
        return described

    starts = dict.fromkeys(map(_describe_start_of_average, winters))
    described["starts"] = " or ".join(starts)
    if len(starts) > 1:
        described["starts"] += ", depending on the class"
    if not file.shape.is_export:
        return described

    for winter in (*winters, *(each.following() for each in winters)):
        if winter.bills[0].month <= file.last_day < find_last_month(winter):
            described["unfinished"] = name_winters([winter])
    return described


def _describe_start_of_average(winter: Winter) -> str:
    if winter.start_is_approximate:
        return f"about {month_and_year(winter.first_day)}"
    return long_date(winter.first_day)
