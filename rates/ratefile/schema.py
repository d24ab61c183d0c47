"""The pydantic models of a rate file: a utility and its dated schedules.

They add dates, citations and text for residents to the engine's rules.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from rates.engine import Rules
from rates.engine.exact import Fraction
from rates.engine.fields import (
    Contradiction,
    DayOfYear,
    Exact,
    Name,
    Phrase,
    PositiveVolume,
    Prose,
    Rule,
    SignedMoney,
    Volume,
)
from rates.engine.rules import CHARGED
from rates.engine.units import LARGEST_VOLUME, MONTHS_PER_READING, Billing, Unit
from rates.ratefile.fields import (
    Accent,
    Day,
    Email,
    Inputs,
    Origin,
    Paragraphs,
    TimeZone,
    UtilitySlug,
    WebAddress,
)

FORMAT = 1
MOST_FEE_TABLE_ROWS = 200
# Residents can see the schedules that have these statuses.
PUBLIC = ("published", "proposed")
_MAX_QUOTED_LENGTH = 40


class Example(Rule):
    """An example bill from the utility's notice, which the rules must reproduce."""

    title: Name
    title_es: Phrase = ""
    inputs: Inputs
    total: SignedMoney | None = None
    average: Volume | None = None
    whole_total: SignedMoney | None = None
    # If the notice misprints the total or the average, this is the number that it prints.
    printed: Annotated[Fraction, Exact(5, LARGEST_VOLUME, -LARGEST_VOLUME)] | None = None
    difference_note: Prose = ""
    difference_note_es: Prose = ""

    @property
    def checks_prices(self) -> bool:
        """True if the example expects a dollar total, and not only an average."""
        return self.total is not None or self.whole_total is not None

    def contradictions(self) -> Iterator[Contradiction]:
        if not self.checks_prices and self.average is None:
            yield (
                ("total",),
                "Enter the total, the average, or both. Otherwise there is nothing to check.",
            )


class Remark(Rule):
    """Staff's own text, shown on the rates page and beside each bill that meets `when`."""

    kind: Literal["assumption", "advice", "difference"] = "assumption"
    when: Literal["always", "never", "new_account", "actual", "lesser", "tie", "floor", "cap"] = (
        "always"
    )
    text: Annotated[Prose, Field(min_length=1)]
    text_es: Prose = ""


class FeeTable(Rule):
    """The fee table's range of volumes. A row shows a whole bill or the first volume charge."""

    start: Volume
    end: PositiveVolume
    step: PositiveVolume
    shows: Literal["bill", "volume_charge"] = "bill"

    def contradictions(self) -> Iterator[Contradiction]:
        if self.end <= self.start:
            yield ("end",), "Must be more than the table's start."
        elif (self.end - self.start) / self.step >= MOST_FEE_TABLE_ROWS:
            yield ("step",), f"This makes over {MOST_FEE_TABLE_ROWS} rows. Use a larger step."


class DraftEntry(Rule):
    """The draft that a schedule with the status "draft" belongs to, and what it changes."""

    # Schedules that share a name are one draft.
    name: Phrase = ""
    # This is a copy of the public schedule being replaced, made when the draft first changed it.
    replaces: "Schedule | None" = None
    # This is True if the draft withdraws the public schedule instead of changing it.
    removes: bool = False
    # These charges, such as "charges[1]", have a placeholder price until staff enter the real one.
    blank_prices: tuple[str, ...] = ()

    def contradictions(self) -> Iterator[Contradiction]:
        if self.removes and self.replaces is None:
            yield ("replaces",), "Is required, since it says which schedule the draft removes."
        if self.replaces and self.replaces.status not in PUBLIC:
            yield ("replaces", "status"), "A draft can replace only published or proposed rates."


class Schedule(Rules):
    """The rates from one date until the next published schedule."""

    effective: Day | None
    status: Literal["published", "proposed", "draft", "withdrawn"] = "published"
    citation: Annotated[Prose, Field(min_length=1)]
    citation_es: Prose = ""
    source_url: WebAddress = ""
    hearing: Prose = ""
    hearing_es: Prose = ""
    notes: Paragraphs = ""
    notes_es: Paragraphs = ""
    fee_table: FeeTable | None = None
    examples: Annotated[tuple[Example, ...], Field(max_length=200)] = ()
    remarks: Annotated[tuple[Remark, ...], Field(max_length=50)] = ()
    draft: DraftEntry = Field(default_factory=lambda: DraftEntry())

    @model_validator(mode="before")
    @classmethod
    def _drop_draft_key_unless_needed(cls, data: Any) -> Any:
        """Ignore the "draft" key of a non-draft, unless it has blank prices or removes rates.

        This lets a file publish a complete draft by changing nothing but its status.
        """
        if not isinstance(data, dict) or data.get("status") == "draft":
            return data
        entry = data.get("draft")
        if isinstance(entry, dict) and not entry.get("removes") and not entry.get("blank_prices"):
            return data | {"draft": None}
        return data

    @property
    def first_day(self) -> date:
        """The effective date, or `date.min` if the schedule's start is not known."""
        return self.effective or date.min

    def with_status(self, status: str) -> "Schedule":
        """Return a copy with that status. Only a copy that is a draft keeps the `draft` key."""
        if status == "draft":
            return self.model_copy(update={"status": status})
        return self.model_copy(update={"status": status, "draft": DraftEntry()})

    def contradictions(self) -> Iterator[Contradiction]:
        yield from super().contradictions()
        if self.status == "proposed" and self.effective is None:
            yield ("effective",), "Proposed rates need an effective date."
        if self.status != "draft" and (self.draft.removes or self.draft.blank_prices):
            yield ("draft",), "Only a draft can have blank prices or remove other rates."
        if self.draft.blank_prices:
            unknown_paths = set(self.draft.blank_prices) - self._collect_charge_paths()
            for key_path in sorted(unknown_paths):
                message = f'This schedule has no charge "{key_path[:_MAX_QUOTED_LENGTH]}".'
                yield ("draft", "blank_prices"), message

    def _collect_charge_paths(self) -> set[str]:
        """Return the key path of every charge as text, such as "charges[1]"."""
        key_paths = set()
        for part in CHARGED:
            for index in range(len(getattr(self, part))):
                key_paths.add(f"{part}[{index}]")
        return key_paths

    def misfits(self, billing: Billing) -> Iterator[Contradiction]:
        """Yield a key path and a message for each rule that conflicts with the billing period."""
        months = MONTHS_PER_READING[billing]
        for index, customer in enumerate(self.classes):
            if customer.average is None:
                continue
            months_covered = customer.average.bill_covers
            if months_covered and months_covered < months:
                message = f"A winter bill cannot cover less than a billing period, {months} months."
                yield ("classes", index, "average", "bill_covers"), message


DraftEntry.model_rebuild()


class Profile(Rule):
    """A utility's details that do not depend on the date, which is all but its schedules."""

    slug: UtilitySlug
    name: Name
    name_es: Phrase = ""
    state: Phrase = ""
    time_zone: TimeZone = "America/Chicago"
    unit: Unit
    gallons_per_ccf: Annotated[Fraction, Exact(5, 1000, 500, kind="gallons")] = Fraction(748)
    billing: Billing = "monthly"
    website: WebAddress = ""
    phone: Phrase = ""
    email: Email = ""
    address: Phrase = ""
    confirmed: Day | None = None
    listed: bool = True
    bill_date: Literal["issued", "due"] = "issued"
    bill_month: Literal["bill_date", "closing_reading"] = "bill_date"
    winter_opens: DayOfYear = ""
    winter_closes: DayOfYear = ""
    charge_starts: DayOfYear = ""
    typical_use: PositiveVolume | None = None
    leak_adjustment: Literal["leave_out", "replace", "last_winter"] | None = None
    intro: Prose = ""
    intro_es: Prose = ""
    winter_tips: Prose = ""
    winter_tips_es: Prose = ""
    usage_url: WebAddress = ""
    name_on_bill: Phrase = ""
    name_on_bill_es: Phrase = ""
    bill_help: Prose = ""
    bill_help_es: Prose = ""
    appeal_advice: Prose = ""
    appeal_advice_es: Prose = ""
    appeal_url: WebAddress = ""
    appeal_deadline: Phrase = ""
    appeal_deadline_es: Phrase = ""
    accent: Accent = ""
    embed_origins: Annotated[tuple[Origin, ...], Field(max_length=20)] = ()

    def contradictions(self) -> Iterator[Contradiction]:
        message = "Enter both dates of the winter period, or neither."
        if self.winter_opens and not self.winter_closes:
            yield ("winter_closes",), message
        if self.winter_closes and not self.winter_opens:
            yield ("winter_opens",), message


class Utility(Profile):
    """A utility's details together with its schedules."""

    schedules: tuple[Schedule, ...]

    @property
    def pictures(self) -> dict[str, str]:
        """The pictures by key, in base64. Only a RateFile has any, since pages load them by URL."""
        return {}

    @cached_property
    def published(self) -> list[Schedule]:
        """The published schedules, oldest first."""
        public = (schedule for schedule in self.schedules if schedule.status == "published")
        return sorted(public, key=lambda schedule: schedule.first_day)

    @cached_property
    def proposed(self) -> list[Schedule]:
        """The proposed schedules, oldest first. They are public, but no bill is based on them."""
        proposals = (schedule for schedule in self.schedules if schedule.status == "proposed")
        return sorted(proposals, key=lambda schedule: schedule.first_day)

    @cached_property
    def drafts(self) -> list[list[Schedule]]:
        """The draft schedules, grouped into one list for each draft.

        Schedules with no draft name are one draft if they share an ordinance and differ in date.
        """
        drafts: list[list[Schedule]] = []
        for schedule in self.schedules:
            if schedule.status != "draft":
                continue
            for draft in drafts:
                if _schedule_belongs_to_draft(schedule, draft):
                    draft.append(schedule)
                    break
            else:
                drafts.append([schedule])
        return drafts

    def coming_after(self, day: date) -> list[Schedule]:
        """Return the published and proposed schedules that start later, one for each date."""
        # The published schedules come last, so they win over proposals for the same date.
        by_date = {schedule.first_day: schedule for schedule in (*self.proposed, *self.published)}
        return [by_date[first_day] for first_day in sorted(by_date) if first_day > day]

    def schedule_on(self, day: date) -> Schedule | None:
        """Return the published schedule in effect on that day.

        Return None for a day before the first schedule, instead of borrowing later rates.
        """
        for schedule in reversed(self.published):
            if schedule.effective is None or schedule.effective <= day:
                return schedule
        return None

    def last_day_of(self, schedule: Schedule) -> date | None:
        """Return the day before the next published schedule starts, or None if none follows."""
        for later in self.published:
            if later.first_day > schedule.first_day:
                return later.first_day - timedelta(days=1)
        return None

    def publishing(self, *schedules: Schedule) -> "Utility":
        """Return a copy that has only published schedules, with these added to them.

        Each new schedule replaces any published schedule that has the same effective date.
        """
        new_dates = {schedule.effective for schedule in schedules}
        kept = [schedule for schedule in self.published if schedule.effective not in new_dates]
        added = [schedule.with_status("published") for schedule in schedules]
        return self.having(*kept, *added)

    def always_under(self, schedule: Schedule) -> "Utility":
        """Return a copy of the utility in which this schedule is in effect on every date."""
        published = schedule.with_status("published")
        return self.having(published.model_copy(update={"effective": None}))

    def having(self, *schedules: Schedule, profile: Profile | None = None) -> "Utility":
        """Return an unvalidated copy with only these schedules, and with `profile` if given."""
        if profile is None:
            profile = self
        keys = {key: getattr(profile, key) for key in Profile.model_fields}
        return Utility.model_construct(**keys, schedules=schedules)

    def contradictions(self) -> Iterator[Contradiction]:
        yield from super().contradictions()
        starts = set()
        for index, schedule in enumerate(self.schedules):
            if schedule.status in PUBLIC:
                if (schedule.effective, schedule.status) in starts:
                    message = f"Two {schedule.status} schedules have this same start. Change one."
                    yield ("schedules", index, "effective"), message
                starts.add((schedule.effective, schedule.status))
            for key_path, message in schedule.misfits(self.billing):
                yield ("schedules", index, *key_path), message


def _schedule_belongs_to_draft(schedule: Schedule, draft: list[Schedule]) -> bool:
    first = draft[0]
    if schedule.draft.name or first.draft.name:
        return schedule.draft.name == first.draft.name
    taken_dates = [other.effective for other in draft]
    return schedule.citation == first.citation and schedule.effective not in taken_dates


class RateFile(Utility):
    """A Sewerbill rate file, which holds one utility with its schedules and pictures."""

    format: Literal[1]
    schedules: Annotated[tuple[Schedule, ...], Field(min_length=1)]
    logo: str = ""
    bill_picture: str = ""

    @property
    def pictures(self) -> dict[str, str]:
        pictures = {"logo": self.logo, "bill_picture": self.bill_picture}
        return {key: text for key, text in pictures.items() if text}
