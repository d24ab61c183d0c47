"""Adds years of rates to a draft, and moves their effective dates."""

from collections.abc import Mapping
from datetime import date

from rates.calendar import months_on
from rates.engine.exact import Fraction
from staff.drafts.columns import ScheduleColumn
from staff.drafts.prices import fill_prices_with_percent_increase
from staff.drafts.timeline import EditError, RateTimeline
from staff.values import describe_effective_date

MOST_COLUMNS = 20


def add_yearly_schedules_to_draft(
    timeline: RateTimeline,
    first_day: date,
    years: int,
    share: Fraction | None,
    citation: str,
    source: ScheduleColumn | None = None,
) -> None:
    """Add columns a year apart. Each copies the one before, with its prices increased."""
    if len(timeline.own) + years > MOST_COLUMNS:
        raise EditError(f"A draft can hold {MOST_COLUMNS} rate schedules. Add fewer.", ("years",))
    source = source or timeline.find_column_before(first_day) or timeline.active[0]

    for year in range(years):
        keys = source.dump_as_rate_file_dict()
        # Examples are not copied, because an example checks the rates only if its total comes from
        # the new notice.
        keys |= {"effective": months_on(first_day, 12 * year), "examples": []}
        if source.public_status == "published" or not source.is_in_draft:
            keys |= {"hearing": "", "hearing_es": ""}
        if citation != keys["citation"]:
            keys |= {"citation": citation, "citation_es": "", "source_url": ""}

        column = timeline.add_draft_schedule(keys)
        _refuse_duplicate_effective_date(timeline, column)
        if share:
            fill_prices_with_percent_increase(timeline, column, source, share)
        source = column


def change_effective_dates(
    timeline: RateTimeline, dates: Mapping[ScheduleColumn, date | None]
) -> None:
    for column, day in dates.items():
        if day is None and column.public_status == "proposed":
            raise EditError("Proposed rates need a date. Enter one.", ("effective",), column)
        with timeline.edit(column) as keys:
            keys["effective"] = day
    for column in dates:
        _refuse_duplicate_effective_date(timeline, column)


def _refuse_duplicate_effective_date(timeline: RateTimeline, column: ScheduleColumn) -> None:
    """Raise EditError if the draft or the published rates already have this column's date."""
    effective = column.schedule.effective
    for other in timeline.active:
        if other is column or other.schedule.effective != effective:
            continue
        start = describe_effective_date(effective)
        if {column.public_status, other.public_status} == {"published", "proposed"}:
            # Adopted rates may share a date with a proposal, and the review asks about that.
            continue
        if other.is_in_draft:
            message = f"This draft already has rates {start}. Choose another date."
            raise EditError(message, ("effective",), column)
        if other.public_status == "published":
            message = f"There are published rates {start}. Choose another date, or correct those."
            raise EditError(message, ("effective",), column)
