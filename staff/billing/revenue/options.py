"""The rates that can be compared with today's: each draft, each proposal, and adopted rates."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.text import Truncator

from rates import models
from rates.inputs.dates import long_date
from rates.ratefile.schema import Schedule
from staff.drafts.columns import ScheduleColumn, make_short_hash
from staff.drafts.timeline import RateTimeline

MOST_OPTIONS = 3
_LONGEST_CITATION = 60
_DETAILS_THAT_BEAR_ON_BILLS = {
    *("unit", "gallons_per_ccf", "billing", "bill_date", "bill_month"),
    *("winter_opens", "winter_closes", "charge_starts"),
}


class RateOption(NamedTuple):
    # The key identifies the option in a form or an address.
    key: str
    name: str
    status: str
    # A multiyear plan has a step for each year, in date order.
    steps: Sequence[Schedule]
    # These are the primary keys of the steps' database rows.
    schedule_keys: Sequence[int]
    # This says why the option cannot be priced, if it cannot.
    problem: str = ""

    @property
    def summary(self) -> str:
        """Words such as "Draft, in 3 steps from April 1, 2027"."""
        if not self.steps:
            return self.status
        start = describe_schedule_start_date(self.steps[0])
        if len(self.steps) > 1:
            return f"{self.status}, in {len(self.steps)} steps {start}"
        return f"{self.status}, {start}"


def describe_schedule_start_date(schedule: Schedule) -> str:
    if schedule.effective is None:
        return "with no start date"
    return f"from {long_date(schedule.effective)}"


def find_todays_schedule(timeline: RateTimeline) -> Schedule:
    """Return the rates in effect or, where all are still to come, the first that will be."""
    return timeline.utility.schedule_on(timeline.today) or timeline.utility.published[0]


def list_comparable_rate_options(timeline: RateTimeline) -> list[RateOption]:
    """Return the drafts, proposals and future adopted rates that can be compared with today's.

    `timeline` must have no draft, and must have published rates.
    """
    options = [_make_option_from_draft(timeline.row, draft) for draft in timeline.row.drafts.all()]

    todays_first_day = find_todays_schedule(timeline).first_day
    plans: dict[tuple[str, str], list[ScheduleColumn]] = {}
    for column in timeline.active:
        assert column.public_row is not None
        if column.proposal_key is not None:
            plans.setdefault(("Proposed", column.proposal_key), []).append(column)
        elif column.schedule.first_day > todays_first_day:
            # A rate file does not say which schedules were adopted together.
            plan = column.public_row.plan or column.schedule.citation
            plans.setdefault(("Adopted", plan), []).append(column)

    for (status, _plan), columns in plans.items():
        name = Truncator(columns[0].schedule.citation).chars(_LONGEST_CITATION)
        steps = [column.schedule for column in columns]
        keys = [int(column.key) for column in columns]
        options.append(RateOption(f"rates-{keys[0]}", name, status, steps, keys))
    return options


def _make_option_from_draft(row: models.Utility, draft: models.Draft) -> RateOption:
    timeline = RateTimeline(row, draft)
    columns = [
        column for column in timeline.own if not _is_superseded_by_published_rates(timeline, column)
    ]
    steps = [column.schedule for column in columns]
    keys = [column.row.pk for column in timeline.own if column.row]

    problem = ""
    if not steps:
        problem = "It has no rates for today or later."
    elif any(_has_blank_sewer_prices(step) for step in steps):
        problem = "It has blank prices. Type them first."
    return RateOption(f"draft-{draft.pk}", str(draft), "Draft", steps, keys, problem)


def _is_superseded_by_published_rates(timeline: RateTimeline, column: ScheduleColumn) -> bool:
    """Return True if later published rates have already replaced this column's rates."""
    for other in timeline.active:
        has_begun_since = column.schedule.first_day < other.schedule.first_day <= timeline.today
        if has_begun_since and other.public_status == "published":
            return True
    return False


def _has_blank_sewer_prices(schedule: Schedule) -> bool:
    return any(key_path.startswith("charges") for key_path in schedule.draft.blank_prices)


def hash_rates_being_compared(timeline: RateTimeline, options: Sequence[RateOption]) -> str:
    """Return a digest that changes with anything that a comparison of these options rests on."""
    utility = timeline.utility
    profile = utility.model_dump(include=_DETAILS_THAT_BEAR_ON_BILLS, mode="json")
    todays_start = find_todays_schedule(timeline).first_day
    schedules = list(utility.published)
    for option in options:
        schedules += option.steps
    dumps = [schedule.model_dump(mode="json") for schedule in schedules]
    return make_short_hash(profile, todays_start, [option.name for option in options], dumps)
