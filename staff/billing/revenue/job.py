"""The job that prices a kept file's year under today's rates and some options."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from readers.table import TableError
from staff.billing.csv_rows import make_gzipped_csv
from staff.billing.jobs import JobOutput
from staff.billing.kept_file import KeptAccount, StoredUpload
from staff.billing.report import Report
from staff.billing.revenue.comparison import RevenueComparison
from staff.billing.revenue.downloads import list_account_year_csv_rows, list_council_sheet_csv_rows
from staff.billing.revenue.options import (
    RateOption,
    find_todays_schedule,
    hash_rates_being_compared,
    list_comparable_rate_options,
)
from staff.billing.revenue.sheet import build_council_sheet
from staff.billing.revenue.target import Target, find_increase_for_revenue_target
from staff.drafts.timeline import RateTimeline


class OptionsRequest(NamedTuple):
    """The options and target that a clerk asked for, stored with the job and its results."""

    keys: Sequence[str] = ()
    # The target is the yearly revenue to raise, in cents.
    target: int | None = None
    raises_limits: bool = False


def compare_revenue_of_rate_options(
    timeline: RateTimeline,
    request: OptionsRequest,
    file: StoredUpload,
    reading: Report,
    accounts: Iterable[KeptAccount],
    on_stage: Callable[[str], None],
) -> JobOutput:
    options = _load_chosen_rate_options(timeline, request.keys)
    digest = hash_rates_being_compared(timeline, options)
    today = find_todays_schedule(timeline)
    todays_name = "Today’s rates"
    if today.first_day > timeline.today:
        todays_name = "The first rates"

    comparison = RevenueComparison(timeline.utility, file, todays_name, today, options)
    each_account = make_gzipped_csv(
        list_account_year_csv_rows(comparison, comparison.price_accounts(accounts))
    )
    sheet = build_council_sheet(comparison, reading)
    if request.target is not None and comparison.totals.accounts:
        on_stage("Finding the increase")
        target = Target(request.target, request.raises_limits)
        sheet["target"] = find_increase_for_revenue_target(timeline, comparison, target)._asdict()

    report: Report = {
        "request": request._asdict(),
        "digest": digest,
        "calculated": timeline.today.isoformat(),
        "sheet": sheet,
    }
    files = {
        "options": make_gzipped_csv(list_council_sheet_csv_rows(comparison, sheet, timeline.today)),
        "year": each_account,
    }
    return JobOutput({"options": report}, files)


def _load_chosen_rate_options(timeline: RateTimeline, keys: Sequence[str]) -> list[RateOption]:
    by_key = {option.key: option for option in list_comparable_rate_options(timeline)}
    options = []
    for key in keys:
        if key not in by_key:
            raise TableError("One of the options was published or discarded in the meantime.")
        if by_key[key].problem:
            raise TableError(f"“{by_key[key].name}” cannot be priced. {by_key[key].problem}")
        options.append(by_key[key])
    return options
