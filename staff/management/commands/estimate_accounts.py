"""The command that calculates and audits the bills for a file of accounts."""

import csv
import os
import re
from datetime import date
from pathlib import Path
from typing import IO, Any, cast
from urllib.parse import urlsplit

from django.conf import settings
from django.core.management import CommandError, CommandParser
from tqdm import tqdm

from rates.catalog import today_at
from rates.engine.units import UNITS
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.management.base import PlainCommand
from rates.ratefile.schema import Schedule, Utility
from readers.accounts.exports import BillingExport
from readers.accounts.mapping import ROLES, FileMapping, NeedsMapping, is_column_role_name
from readers.accounts.sources import AccountFile, open_account_file, open_for_rereading
from readers.table import TableError
from staff.billing.csv_rows import list_unused_rows_for_csv
from staff.billing.parallel import bill_accounts_and_write_csv, count_processes_for_file_size
from staff.billing.revenue.command_year import (
    NamedRates,
    YearRevenueTotaler,
    summarize_year_revenue,
)
from staff.billing.revenue.pricing import list_twelve_months_ending_on
from staff.billing.run import BillingRun, Comparison
from staff.billing.summary import (
    describe_used_and_unused_row_counts,
    summarize_audit,
    summarize_bill_counts_and_revenue,
)
from staff.billing.totals import AuditTotals

_MOST_PROCESSES = 8


class Command(PlainCommand):
    requires_system_checks = ()
    help = (
        "Calculate the bill for every account in a list or a billing export, and audit any sewer "
        "amounts. The CSV goes to standard output, and a summary goes to standard error."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("slug")
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--date", default="", help="the bill date, for rows that have none; default: today"
        )
        parser.add_argument(
            "--compare", help="also calculate each account's bill as if it had this date"
        )
        parser.add_argument(
            "--year", action="store_true", help="also price the twelve months that end with --date"
        )
        parser.add_argument(
            "--proposed",
            action="store_true",
            help="with --year, also give the revenue under each proposed rate schedule",
        )
        parser.add_argument(
            "--column",
            dest="columns",
            action="append",
            default=[],
            metavar="ROLE=HEADING",
            help=f"roles: {', '.join(ROLES)}, choice_<slug>",
        )
        parser.add_argument(
            "--class",
            dest="classes",
            action="append",
            default=[],
            metavar="CODE=SLUG",
            help="match a class code to a customer class; the slug none leaves those rows out",
        )
        parser.add_argument(
            "--keep",
            action="append",
            default=[],
            metavar="HEADING",
            help="copy this column to the end of the output",
        )
        parser.add_argument("--unit", choices=UNITS, help="the unit, if the file does not name one")
        parser.add_argument("--links", default="", metavar="URL", help="add a link to each bill")
        parser.add_argument(
            "--rows", type=Path, metavar="FILE", help="write a CSV of the rows that were not used"
        )

    def handle(self, *args: Any, slug: str, file: Path, **options: Any) -> None:
        utility = self.stored_utility(slug)
        if not utility.published:
            raise CommandError(f"{utility.name} has no published schedule.")
        run = _make_billing_run_from_options(utility, options)
        proposed = _list_proposed_rates(utility, options)
        mapping = _parse_column_and_class_options(options)
        rows_path = options["rows"]
        if rows_path:
            _validate_unused_rows_output_path(rows_path, file)

        try:
            with open_for_rereading(file) as source:
                file_size = source.seek(0, os.SEEK_END)
                shares = count_processes_for_file_size(file_size, _MOST_PROCESSES)
                accounts = open_account_file(source, utility, run.day, mapping, bool(rows_path))
                year = None
                if options["year"]:
                    year = _make_year_revenue_totaler(run, accounts, proposed)
                totals = self._write_bills_csv_with_progress_bar(run, year, accounts, shares)
        except NeedsMapping as need:
            flag = ""
            if need.setting:
                flag = f", as in --{need.setting.name} {need.setting.value}"
            raise CommandError(f"{file.name}: {need.format_question_for_clerk(flag)}") from None
        except TableError as error:
            raise CommandError(f"{file.name}: {error}") from None

        if rows_path:
            with rows_path.open("w", encoding="utf-8", newline="") as rows_file:
                writer = csv.writer(rows_file, lineterminator="\n")
                writer.writerows(list_unused_rows_for_csv(accounts.ledger))
        lines = _list_billing_run_summary_lines(run, accounts, totals)
        if year:
            lines += summarize_year_revenue(year)
        if year and totals.count_accounts_with_outcome("failed"):
            lines.append(
                f"The error column and the exit status are about {month_and_year(run.day)} alone. "
                "An account is in the year's totals if it has a year_total."
            )
        for line in lines:
            self.stderr.write(line, style_func=str)
        if totals.count_accounts_with_outcome("failed"):
            raise CommandError("Some rows failed. Each has its cause in the error column.")

    def _write_bills_csv_with_progress_bar(
        self, run: BillingRun, year: YearRevenueTotaler | None, accounts: AccountFile, shares: int
    ) -> AuditTotals:
        with tqdm(unit=" accounts", disable=not self.stderr.isatty()) as bar:

            def show_progress(done: int) -> None:
                bar.update(max(done - bar.n, 0))

            output = cast(IO[str], self.stdout)
            return bill_accounts_and_write_csv(run, accounts, output, shares, show_progress, year)


def _make_billing_run_from_options(utility: Utility, options: dict[str, Any]) -> BillingRun:
    _schedule, day = _read_schedule_and_date(utility, "--date", options["date"])
    site = options["links"]
    if site and not re.fullmatch(r"https?://[^\s?#]+", site):
        raise CommandError("--links: Give the site's address, like https://sewer.example.gov.")
    if site and not urlsplit(site).path.strip("/"):
        site = site.rstrip("/") + settings.SITE_PATH

    comparison = None
    if options["compare"]:
        comparison = Comparison(*_read_schedule_and_date(utility, "--compare", options["compare"]))
    return BillingRun(utility, day, comparison, site)


def _list_proposed_rates(utility: Utility, options: dict[str, Any]) -> list[NamedRates]:
    if not options["proposed"]:
        return []
    if not options["year"]:
        raise CommandError("--proposed: Add --year too.")
    if not utility.proposed:
        raise CommandError(f"--proposed: {utility.name} has no proposed rates. Leave it out.")
    return [
        NamedRates(f"the proposal for {long_date(schedule.first_day)}", schedule)
        for schedule in utility.proposed
    ]


def _make_year_revenue_totaler(
    run: BillingRun, accounts: AccountFile, proposed: list[NamedRates]
) -> YearRevenueTotaler:
    if not isinstance(accounts, BillingExport):
        raise CommandError(
            "--year: This file has a row for each account. Export a row for each bill, or leave "
            "out --year."
        )
    months = accounts.find_months_covered()
    if months is None:
        raise CommandError("--year: No row has both a date and water use. Check the columns.")
    if months.months.isdisjoint(list_twelve_months_ending_on(run.day)):
        raise CommandError(
            f"--year: The file has no bills in the twelve months that end with "
            f"{month_and_year(run.day)}. Give a --date such as {months.last_day}."
        )

    compared = None
    if run.comparison and run.comparison.day:
        name = f"the rates of {long_date(run.comparison.day)}"
        compared = NamedRates(name, run.comparison.schedule)
    return YearRevenueTotaler(run.utility, run.day, months, compared, proposed)


def _list_billing_run_summary_lines(
    run: BillingRun, accounts: AccountFile, totals: AuditTotals
) -> list[str]:
    lines = [f"Date used: {long_date(run.day)}."]
    month = ""
    if run.shape.is_export:
        month = month_and_year(run.day)
        roles = ", ".join(f"{role} = {heading}" for role, heading in accounts.columns.items())
        lines.append(f"Read as a row for each bill or line: {roles}.")

    counts = accounts.ledger.counts
    lines += [*accounts.notes, describe_used_and_unused_row_counts(counts)]
    lines += summarize_bill_counts_and_revenue(totals, is_compared=run.comparison is not None)
    if run.shape.has_amounts:
        lines += summarize_audit(totals, month, counts.unreadable)
    return lines


def _validate_unused_rows_output_path(rows_path: Path, accounts_path: Path) -> None:
    """Raise CommandError if the --rows file cannot be written, before a long run is wasted."""
    if rows_path.exists() and accounts_path.exists() and rows_path.samefile(accounts_path):
        raise CommandError("--rows: That is the file of accounts. Choose another name.")
    if rows_path.is_dir() or not rows_path.parent.is_dir():
        raise CommandError(
            f"--rows: {rows_path} cannot be written. Name a file in a folder that exists."
        )


def _parse_column_and_class_options(options: dict[str, Any]) -> FileMapping:
    mapping = FileMapping(unit=options["unit"], keep=options["keep"])
    for pair in options["columns"]:
        role, sign, heading = map(str.strip, pair.partition("="))
        if not sign or not is_column_role_name(role):
            raise CommandError(
                f"--column {pair}: Write ROLE=HEADING. Roles: {', '.join(ROLES)}, choice_<slug>."
            )
        if role == "billed" and heading and mapping.columns.get(role):
            mapping.more_billed.append(heading)
        else:
            mapping.columns[role] = heading
    for pair in options["classes"]:
        code, sign, slug = map(str.strip, pair.rpartition("="))
        if not sign:
            raise CommandError(f"--class {pair}: Write CODE=SLUG.")
        mapping.classes[code] = slug
    return mapping


def _read_schedule_and_date(utility: Utility, flag: str, typed: str) -> tuple[Schedule, date]:
    reader = Reader(utility, {"date": typed})
    selection = read_selection(reader, today_at(utility))
    if reader.errors:
        raise CommandError(f"{flag}: {reader.errors['date'][0]}")
    return selection.schedule, selection.date
