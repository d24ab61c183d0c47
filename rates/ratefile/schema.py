"""A utility and its dated schedules: the engine's rules, with what residents are told of them."""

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
# The statuses of the schedules that residents can see.
PUBLIC = ("published", "proposed")


class Example(Rule):
    """A worked bill from the notice, which the rules must reproduce."""

    title: Name
    title_es: Phrase = ""
    inputs: Inputs
    total: SignedMoney | None = None
    average: Volume | None = None
    whole_total: SignedMoney | None = None
    # A total or an average, whichever the notice has wrong.
    printed: Annotated[Fraction, Exact(5, LARGEST_VOLUME, -LARGEST_VOLUME)] | None = None
    difference_note: Prose = ""
    difference_note_es: Prose = ""

    @property
    def checks_prices(self) -> bool:
        return self.total is not None or self.whole_total is not None

    def contradictions(self) -> Iterator[Contradiction]:
        if not self.checks_prices and self.average is None:
            yield ("total",), "Give the total, the average, or both: there is nothing to check."


class Remark(Rule):
    """Shown on the rates page, and beside each bill that meets `when`."""

    kind: Literal["assumption", "advice", "difference"] = "assumption"
    when: Literal["always", "never", "new_account", "actual", "lesser", "tie", "floor", "cap"] = (
        "always"
    )
    text: Annotated[Prose, Field(min_length=1)]
    text_es: Prose = ""


class FeeTable(Rule):
    """The rows of the fee table: whole bills, or the first volume charge alone."""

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
    """What a schedule with the status "draft" is to its draft."""

    # Schedules that share a name are one draft.
    name: Phrase = ""
    # The public schedule whose place it takes, as that stood when the draft took it in.
    replaces: "Schedule | None" = None
    # True if the draft withdraws that schedule instead of changing it.
    removes: bool = False
    # The charges, such as "charges[1]", whose price only stands in for one that is still to come.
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
    def _forget_a_finished_draft(cls, data: Any) -> Any:
        """Let a file publish a complete draft by changing nothing but its status."""
        if not isinstance(data, dict) or data.get("status") == "draft":
            return data
        entry = data.get("draft")
        if isinstance(entry, dict) and not entry.get("removes") and not entry.get("blank_prices"):
            return data | {"draft": None}
        return data

    @property
    def first_day(self) -> date:
        return self.effective or date.min

    def with_status(self, status: str) -> "Schedule":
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
            charges = {f"{part}[{n}]" for part in CHARGED for n in range(len(getattr(self, part)))}
            for place in sorted(set(self.draft.blank_prices) - charges):
                yield ("draft", "blank_prices"), f'This schedule has no charge "{place[:40]}".'

    def misfits(self, billing: Billing) -> Iterator[Contradiction]:
        """What cannot stand with the utility's billing period."""
        months = MONTHS_PER_READING[billing]
        for position, customer in enumerate(self.classes):
            if customer.average and (customer.average.bill_covers or months) < months:
                message = f"A winter bill cannot cover less than a billing period, {months} months."
                yield ("classes", position, "average", "bill_covers"), message


DraftEntry.model_rebuild()


class Profile(Rule):
    """What holds for a utility whatever the date."""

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
        if bool(self.winter_opens) != bool(self.winter_closes):
            key = "winter_closes" if self.winter_opens else "winter_opens"
            yield (key,), "Give both ends of the winter period, or neither."


class Utility(Profile):
    """One utility, whole."""

    schedules: tuple[Schedule, ...]

    @property
    def pictures(self) -> dict[str, str]:
        """By their keys, in base64. Only a rate file has any: pages load them by their address."""
        return {}

    @cached_property
    def published(self) -> list[Schedule]:
        """Oldest first."""
        public = (schedule for schedule in self.schedules if schedule.status == "published")
        return sorted(public, key=lambda schedule: schedule.first_day)

    @cached_property
    def proposed(self) -> list[Schedule]:
        """Public, but not adopted, so no bill is ever worked from one. Oldest first."""
        proposals = (schedule for schedule in self.schedules if schedule.status == "proposed")
        return sorted(proposals, key=lambda schedule: schedule.first_day)

    @cached_property
    def drafts(self) -> list[list[Schedule]]:
        """Return the schedules of each draft.

        Schedules with no draft name are one draft if they share an ordinance and differ in date.
        """
        drafts: list[list[Schedule]] = []
        for schedule in self.schedules:
            if schedule.status != "draft":
                continue
            for draft in drafts:
                if _belongs_with(schedule, draft):
                    draft.append(schedule)
                    break
            else:
                drafts.append([schedule])
        return drafts

    def coming_after(self, day: date) -> list[Schedule]:
        """Return the published and proposed schedules that start later, one for each date."""
        by_date = {each.first_day: each for each in (*self.proposed, *self.published)}
        return [by_date[first_day] for first_day in sorted(by_date) if first_day > day]

    def schedule_on(self, day: date) -> Schedule | None:
        """None before the first schedule: a date with no rates never borrows another's."""
        for schedule in reversed(self.published):
            if schedule.effective is None or schedule.effective <= day:
                return schedule
        return None

    def last_day_of(self, schedule: Schedule) -> date | None:
        for later in self.published:
            if later.first_day > schedule.first_day:
                return later.first_day - timedelta(days=1)
        return None

    def publishing(self, *schedules: Schedule) -> "Utility":
        """The utility as it would be with these published, in place of any of their dates."""
        days = {schedule.effective for schedule in schedules}
        others = [other for other in self.published if other.effective not in days]
        return self.having(*others, *(each.with_status("published") for each in schedules))

    def always_under(self, schedule: Schedule) -> "Utility":
        """Return the utility as it would be if this schedule held on every date."""
        return self.having(schedule.with_status("published").model_copy(update={"effective": None}))

    def having(self, *schedules: Schedule, profile: Profile | None = None) -> "Utility":
        keys = {key: getattr(profile or self, key) for key in Profile.model_fields}
        return Utility.model_construct(**keys, schedules=schedules)

    def contradictions(self) -> Iterator[Contradiction]:
        yield from super().contradictions()
        starts = set()
        for position, schedule in enumerate(self.schedules):
            if schedule.status in PUBLIC:
                if (schedule.effective, schedule.status) in starts:
                    message = f"Two {schedule.status} schedules have this same start. Change one."
                    yield ("schedules", position, "effective"), message
                starts.add((schedule.effective, schedule.status))
            for place, message in schedule.misfits(self.billing):
                yield ("schedules", position, *place), message


def _belongs_with(schedule: Schedule, draft: list[Schedule]) -> bool:
    first = draft[0]
    if schedule.draft.name or first.draft.name:
        return schedule.draft.name == first.draft.name
    taken_dates = [other.effective for other in draft]
    return schedule.citation == first.citation and schedule.effective not in taken_dates


class RateFile(Utility):
    """A Sewerbill rate file: one utility, whole."""

    format: Literal[1]
    schedules: Annotated[tuple[Schedule, ...], Field(min_length=1)]
    logo: str = ""
    bill_picture: str = ""

    @property
    def pictures(self) -> dict[str, str]:
        pictures = {"logo": self.logo, "bill_picture": self.bill_picture}
        return {key: text for key, text in pictures.items() if text}
