"""The rows of the two Rate options downloads: the sheet's numbers, and each account's year."""

from collections.abc import Iterable, Iterator
from datetime import date

from rates.engine.exact import Fraction, decimal_text, money_text, volume_text
from rates.inputs.dates import long_date
from readers.accounts.account import Failure
from staff.billing.cents import format_cents_for_csv
from staff.billing.csv_rows import escape_spreadsheet_formula
from staff.billing.revenue.comparison import ComparedRates, RevenueComparison
from staff.billing.revenue.notes import describe_year_pricing_failure, list_remarks_on_account_year
from staff.billing.revenue.pricing import AccountYear
from staff.billing.revenue.sheet import Sheet
from staff.billing.revenue.statistics import USERS, ClassStatistics, find_median, find_percentile
from staff.billing.spread import bin_bill_changes_for_histogram

_ALL = "All classes"
Row = list[str]


def _format_percent(part: int, whole: int) -> str:
    if whole <= 0:
        return ""
    return decimal_text(Fraction(100 * part, whole), 2, 2)


def list_council_sheet_csv_rows(
    comparison: RevenueComparison, sheet: Sheet, today: date
) -> Iterator[Row]:
    """Yield a row for each number, with a column for today's rates and one for every step."""
    steps = [comparison.today]
    for option in comparison.list_priced_options():
        steps += comparison.list_rate_steps_of_option(option)
    yield ["Number", "Class", *(escape_spreadsheet_formula(step.full_name) for step in steps)]

    if comparison.totals.accounts:
        yield from _list_revenue_figure_csv_rows(comparison, steps)
    notes = [sheet["headline"], sheet["basis"], *sheet["warnings"], *sheet["notes"]]
    notes += [sheet.get("billed"), *sheet.get("sources", ())]
    if "target" in sheet:
        notes += [sheet["target"]["sentence"], *sheet["target"]["details"]]
    notes.append(f"Calculated on {long_date(today)}.")
    for note in filter(None, notes):
        yield ["Note", escape_spreadsheet_formula(note)]


def _list_revenue_figure_csv_rows(
    comparison: RevenueComparison, steps: list[ComparedRates]
) -> Iterator[Row]:
    everyone = [step.statistics.add_up_classes() for step in steps]
    yield from _list_class_statistics_csv_rows(_ALL, everyone)
    yield from _list_assumed_and_billed_csv_rows(comparison, steps)
    yield from _list_bill_change_histogram_rows(everyone[1:])
    for slug, name in comparison.list_classes_with_bills():
        statistics = [step.statistics.by_class[slug] for step in steps]
        yield from _list_class_statistics_csv_rows(escape_spreadsheet_formula(name), statistics)
        yield from _list_volume_percentile_csv_rows(
            comparison, slug, escape_spreadsheet_formula(name)
        )


def _list_assumed_and_billed_csv_rows(
    comparison: RevenueComparison, steps: list[ComparedRates]
) -> Iterator[Row]:
    assumed = [format_cents_for_csv(step.total.on_any_assumption) for step in steps]
    yield ["Revenue that depends on an assumption", _ALL, *assumed]

    charged = comparison.totals.charged
    if charged.count:
        billed = format_cents_for_csv(charged.cents)
        yield ["Billed, on the bills that have a sewer amount", _ALL, billed]
        calculated = [format_cents_for_csv(step.total.on_charged_bills) for step in steps]
        yield ["Revenue on the bills that have a sewer amount", _ALL, *calculated]


def _list_bill_change_histogram_rows(under_options: list[ClassStatistics]) -> Iterator[Row]:
    changes = [statistics.changes for statistics in under_options]
    for lowest, highest, counts in bin_bill_changes_for_histogram(changes):
        span = f"{format_cents_for_csv(lowest)} to {format_cents_for_csv(highest)}"
        yield [f"Accounts whose bill changes by {span}", _ALL, "", *map(str, counts)]


def _list_volume_percentile_csv_rows(
    comparison: RevenueComparison, slug: str, name: str
) -> Iterator[Row]:
    volumes = comparison.volumes[slug]
    if not volumes:
        return
    for level, share in USERS.items():
        label = f"Billed volume of a {level} user ({comparison.utility.unit})"
        yield [label, name, volume_text(find_percentile(volumes, share))]


def _list_class_statistics_csv_rows(name: str, statistics: list[ClassStatistics]) -> Iterator[Row]:
    columns = [_format_class_statistics_by_label(each, statistics[0]) for each in statistics]
    for label in columns[0]:
        yield [label, name, *(column[label] for column in columns)]


def _format_class_statistics_by_label(
    statistics: ClassStatistics, today: ClassStatistics
) -> dict[str, str]:
    change = statistics.revenue - today.revenue
    numbers = {
        "Accounts": str(statistics.accounts),
        "Revenue": format_cents_for_csv(statistics.revenue),
        "Change in revenue": format_cents_for_csv(change),
        "Change in revenue (%)": _format_percent(change, today.revenue),
        "From fixed charges": format_cents_for_csv(statistics.fixed),
        "From volume charges": format_cents_for_csv(statistics.revenue - statistics.fixed),
        "From fixed charges (%)": _format_percent(statistics.fixed, statistics.revenue),
    }
    # A class has revenue and no accounts if all of them moved to another class in the year.
    if not statistics.accounts:
        return numbers

    for level, share in USERS.items():
        numbers[f"Average bill of a {level} user"] = format_cents_for_csv(
            find_percentile(statistics.bills, share)
        )
    return numbers | {
        "Median change in the average bill": format_cents_for_csv(find_median(statistics.changes)),
        "Accounts that pay more": str(statistics.accounts_paying_more),
        "Accounts that pay the same": str(statistics.accounts_paying_the_same),
        "Accounts that pay less": str(statistics.accounts_paying_less),
    }


def list_account_year_csv_rows(
    comparison: RevenueComparison, years: Iterable[AccountYear]
) -> Iterator[Row]:
    """Yield a row for each account that has bills in the year, or that could not be read."""
    names = [escape_spreadsheet_formula(step.full_name) for step in comparison.steps]
    yield ["Account", "Bills in the file", "Bills assumed", "Billed", *names, "Remarks"]
    for year in years:
        if year.bills or year.billed or isinstance(year.priced[0], Failure):
            yield _make_account_year_csv_row(comparison, year)


def _make_account_year_csv_row(comparison: RevenueComparison, year: AccountYear) -> Row:
    real = year.count_real_bills()
    row = [escape_spreadsheet_formula(year.identifier), str(real), str(len(year.bills) - real), ""]
    if year.billed is not None:
        row[-1] = money_text(year.billed)

    remarks = list_remarks_on_account_year(year, comparison.today.name.lower())
    is_left_out = isinstance(year.priced[0], Failure)
    for step, priced in zip(comparison.steps, year.priced, strict=False):
        if is_left_out:
            row.append("")
        elif isinstance(priced, Failure):
            row.append("")
            remarks.append(describe_year_pricing_failure(f"“{step.name}”", priced))
        else:
            row.append(format_cents_for_csv(sum(bill.cents for bill in priced)))
    return [*row, escape_spreadsheet_formula(" ".join(dict.fromkeys(remarks)))]
