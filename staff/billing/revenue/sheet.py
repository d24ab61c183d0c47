"""Builds the council sheet that compares rate options. It is stored with the run, as JSON."""

from collections.abc import Sequence
from typing import Any

from rates.engine.units import MONTHS_PER_READING
from rates.inputs.dates import long_date
from rates.wording.figures import listed
from staff.billing.cents import format_cents
from staff.billing.report import Report
from staff.billing.revenue.comparison import ComparedRates, RevenueComparison
from staff.billing.revenue.doubts import list_revenue_warnings
from staff.billing.revenue.notes import (
    describe_assumed_share_of_revenue,
    describe_month_ranges,
    describe_other_rates_assumptions,
    describe_revenue_assumptions,
    describe_what_revenue_leaves_out,
    format_count_with_noun,
)
from staff.billing.revenue.options import RateOption, describe_schedule_start_date
from staff.billing.revenue.pricing import list_twelve_months_ending_on
from staff.billing.revenue.sheet_tables import (
    CouncilSheetTable,
    SheetCell,
    label_average_bill_for_period,
    make_bill_change_histogram_rows,
    make_revenue_table_for_plan_steps,
)

Sheet = dict[str, Any]

# Letter paper has room for today's rates and this many more columns.
_MOST_STEPS_ACROSS = 5


def build_council_sheet(comparison: RevenueComparison, reading: Report) -> Sheet:
    """Return the council sheet's text and tables. `reading` says how the file was read."""
    sheet: Sheet = {
        "headline": _write_council_sheet_headline(comparison),
        "basis": _describe_data_behind_revenue(comparison),
        "warnings": _list_council_sheet_warnings(comparison),
        "assumed": describe_assumed_share_of_revenue(comparison.today.total),
        "notes": _list_assumption_and_omission_notes(comparison)
        + _note_file_reading_problems(comparison, reading),
    }
    if not comparison.totals.accounts:
        return sheet

    options = comparison.list_priced_options()
    steps = _choose_rate_steps_for_sheet_columns(comparison, options)
    plans = [option for option in options if len(option.steps) > 1]
    plan_across = ""
    if len(steps) > 1 + len(options):
        # The main table shows every step of this plan, so the plan needs no table of its own.
        plan = plans.pop()
        plan_across = f"{plan.name} ({plan.status})"
    return sheet | {
        "billed": _describe_billed_versus_calculated(comparison),
        "plan_across": plan_across,
        "headings": [_make_rate_option_column_heading(step, bool(plan_across)) for step in steps],
        "width": 1 + len(steps),
        "groups": CouncilSheetTable(comparison, steps).list_titled_row_groups(),
        "plans": [make_revenue_table_for_plan_steps(comparison, option) for option in plans],
        "usual_bill": label_average_bill_for_period(comparison.utility.billing),
        "spread": make_bill_change_histogram_rows(steps[1:]),
        "sources": _list_sources_of_compared_rates(comparison, options),
    }


def _write_council_sheet_headline(comparison: RevenueComparison) -> str:
    totals = comparison.totals
    if not totals.accounts:
        return "No account’s year could be priced"
    file_months = comparison.file.months
    if file_months is None:
        if totals.bills_a_year == 1:
            return "Sewer revenue for a year"
        return f"Sewer revenue for a year, estimated as one bill times {totals.bills_a_year}"
    months = file_months.months.intersection(list_twelve_months_ending_on(comparison.last_day))
    has_every_period = len(months) * MONTHS_PER_READING[comparison.utility.billing] >= 12
    if has_every_period and totals.months_of_assumed_bills <= months:
        return "Sewer revenue for a year"
    how_many = format_count_with_noun(len(months), "month")
    return f"Sewer revenue for a year, estimated from the bills of {how_many}"


def _describe_data_behind_revenue(comparison: RevenueComparison) -> str:
    totals = comparison.totals
    if not totals.accounts:
        return ""
    bills = format_count_with_noun(totals.real_bills, "real bill")
    accounts = format_count_with_noun(totals.accounts, "account")
    if comparison.file.shape.is_export:
        when = (
            f"in the year from "
            f"{describe_month_ranges(list_twelve_months_ending_on(comparison.last_day))}"
        )
    else:
        when = f"from a list for {long_date(comparison.last_day)}"
    return (
        f"{bills} for {accounts}, {when}, each priced again. It assumes the same accounts and "
        "the same water use. Every bill is counted in full and as paid, with nothing off for a "
        "leak or for moving in or out. Water and other charges are not included."
    )


def _list_council_sheet_warnings(comparison: RevenueComparison) -> list[str]:
    warnings = list_revenue_warnings(comparison.totals, comparison.then)
    warnings += filter(None, map(comparison.explain_why_option_is_hidden, comparison.options))
    return warnings


def _list_assumption_and_omission_notes(comparison: RevenueComparison) -> list[str]:
    """Return the sheet's notes on what is assumed and what is left out."""
    totals = comparison.totals
    is_export = comparison.file.shape.is_export
    notes = describe_revenue_assumptions(totals, is_export)
    for option in comparison.list_priced_options():
        # A plan's rules may change partway, but steps with the same assumptions get only one note.
        noted_counts: list[dict[Any, int]] = []
        for step in comparison.list_rate_steps_of_option(option):
            counts = step.total.count_bills_by_assumption()
            if counts not in noted_counts:
                noted_counts.append(counts)
                sentences = describe_other_rates_assumptions(totals, step.total, is_export)
                notes += [f"Under “{step.full_name}”: {sentence}" for sentence in sentences]
        notes += _note_that_new_classes_are_empty(comparison, option)

    notes += describe_what_revenue_leaves_out(totals)
    if comparison.repeated_rows:
        rows = format_count_with_noun(comparison.repeated_rows, "row")
        notes.append(f"Left out: {rows} for accounts that an earlier row had listed.")
    return notes


def _note_file_reading_problems(comparison: RevenueComparison, reading: Report) -> list[str]:
    notes = []
    # In an account list, an unreadable row is an account, and is already counted as left out.
    if comparison.file.shape.is_export and reading["has_unreadable"]:
        notes.append(f"Rows of the file that could not be read: {reading['unreadable']}.")
    if reading.get("date_warnings"):
        notes.append(
            "The file’s dates stand in for another kind that the rules go by, such as the bill or "
            "due date. A new average, season or rate may start one bill early or late."
        )
    return notes


def _note_that_new_classes_are_empty(
    comparison: RevenueComparison, option: RateOption
) -> list[str]:
    names = {}
    for schedule in option.steps:
        for customer in schedule.classes:
            if comparison.today.schedule.customer(customer.slug) is None:
                names[customer.slug] = f"“{customer.name}”"
    if not names:
        return []
    classes = listed(list(names.values()))
    return [f"Under “{option.name}”, no account is moved into {classes}, which it adds."]


def _describe_billed_versus_calculated(comparison: RevenueComparison) -> str:
    totals = comparison.totals
    if not totals.charged.count:
        return "The file gives no sewer amounts for these bills, so there are none to compare with."
    billed = format_cents(totals.charged.cents)
    sentences = [f"The utility billed {billed} for these bills."]
    if (
        totals.charged.count < totals.real_bills
        or comparison.today.total.on_assumption["bill"].count
    ):
        bills = format_count_with_noun(totals.charged.count, "bill")
        sentences = [f"The file has sewer amounts for {bills}, which come to {billed}."]

    today = comparison.today.total.on_charged_bills
    then = comparison.then.on_charged_bills
    sentences.append(f"{comparison.today.name} give {format_cents(today)} for the same bills.")
    if then != today and comparison.then.is_fully_priced_at_these_rates:
        sentences.append(
            f"At the rates in effect when each was sent, they come to {format_cents(then)}."
        )
    return " ".join(sentences)


def _choose_rate_steps_for_sheet_columns(
    comparison: RevenueComparison, options: Sequence[RateOption]
) -> list[ComparedRates]:
    """Return the sheet's columns: each step of a lone short plan, or else each option's last."""
    if len(options) == 1 and len(options[0].steps) <= _MOST_STEPS_ACROSS:
        return [comparison.today, *comparison.list_rate_steps_of_option(options[0])]
    return [
        comparison.today,
        *(comparison.list_rate_steps_of_option(option)[-1] for option in options),
    ]


def _make_rate_option_column_heading(step: ComparedRates, is_plan_across: bool) -> SheetCell:
    if step.option is None:
        return SheetCell(step.name)
    start = describe_schedule_start_date(step.schedule)
    if not step.is_step_of_multiyear_plan:
        return SheetCell(step.name, step.option.summary)
    if is_plan_across:
        return SheetCell(f"Step {step.number}", start)
    return SheetCell(
        step.name, f"{step.option.status}, last of {len(step.option.steps)} steps, {start}"
    )


def _list_sources_of_compared_rates(
    comparison: RevenueComparison, options: Sequence[RateOption]
) -> list[str]:
    today = comparison.today
    sources = [f"{today.name}: {today.schedule.citation.rstrip('.')}."]
    for option in options:
        source = f"{option.name}: {option.summary}."
        if len(option.steps) > 1:
            source += " Each step is priced for a full year."
        sources.append(source)
    return sources
