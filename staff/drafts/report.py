"""The review page's description of a draft: its changes, sample bills and reminders."""

from typing import NamedTuple

from rates.engine import CustomerClass
from rates.inputs.dates import long_date
from rates.models.charge import SERVICE_CHOICES
from rates.ratefile.schema import Schedule
from rates.wording.figures import capitalized, count_word, dollars, listed
from staff.drafts.columns import ScheduleColumn
from staff.drafts.publishing import Publication
from staff.drafts.timeline import RateTimeline
from staff.history import Section
from staff.review.changes import list_schedule_changes
from staff.review.concern import join_names_with_more_count
from staff.review.effects import (
    Home,
    calculate_sample_home_bill,
    describe_sample_home_use,
    list_sample_homes,
)
from staff.review.prices import find_old_prices_quoted_in_texts, list_prices_no_example_checks

_MOST_CLASSES_SHOWN = 8
_MOST_NAMED = 12


class Amount(NamedTuple):
    text: str
    # This is the bill under the schedule that is being replaced, if that bill differs.
    was: str = ""


class BillRow(NamedTuple):
    name: str
    usage: str
    amounts: list[Amount]


class BillTable(NamedTuple):
    title: str
    headings: list[str]
    rows: list[BillRow]


def describe_draft(publication: Publication) -> str:
    """Return a sentence or two on what the draft does, with its dates."""
    timeline = publication.timeline
    kinds = {
        "Adds": publication.added,
        "Corrects": [each for each in publication.corrected if not each.is_removed],
        "Amends": [each for each in publication.amended if not each.is_removed],
        "Withdraws": timeline.removed,
    }
    sentences = []
    for verb, columns in kinds.items():
        if len(columns) == 1:
            sentences.append(f"{verb} the rates from {columns[0].date_text}.")
        elif columns:
            count = count_word(len(columns))
            sentences.append(f"{verb} {count} rate schedules, from {columns[0].date_text}.")
    if not sentences and publication.proposal:
        sentences.append(f"Holds the proposal from {publication.proposal[0].date_text}, unchanged.")
    if timeline.newly_proposed:
        dates = listed([column.date_text for column in timeline.newly_proposed])
        sentences.append(f"The proposal now has rates from {dates}, so this draft holds them too.")
    if publication.proposal and len(publication.proposal) < len(publication.steps):
        dates = listed([column.date_text for column in publication.proposal])
        sentences.append(f"It does not take back the rates from {dates}.")
    return " ".join(sentences)


def _find_previous_schedule(timeline: RateTimeline, column: ScheduleColumn) -> Schedule | None:
    previous = timeline.find_column_before(column.schedule.first_day)
    if previous is None:
        return None
    return previous.schedule


def list_draft_changes_by_schedule(publication: Publication) -> list[Section]:
    """Return every change, beside the rates that it replaces or else the rates before it."""
    timeline = publication.timeline
    sections = []
    for column in publication.reviewed:
        old = column.public
        title = f"From {column.date_text}, beside the {column.public_status} rates it replaces"
        if old is None or not column.is_changed:
            old = _find_previous_schedule(timeline, column)
            title = f"From {column.date_text}"
            if old:
                title += ", beside the rates before"
        changes = list_schedule_changes(old, column.schedule, timeline.utility)
        sections.append(Section(title, changes))
    for column in timeline.removed:
        sections.append(Section(f"The rates from {column.date_text} are withdrawn", []))
    return sections


def make_sample_bill_tables(publication: Publication) -> list[list[BillTable]]:
    """Return what made-up accounts of each class would pay, for sewer and for the whole bill."""
    columns = publication.reviewed
    if not columns:
        return []
    by_class = []
    for customer in columns[0].schedule.classes[:_MOST_CLASSES_SHOWN]:
        tables = [_make_sample_bill_table(publication, customer, is_whole=False)]
        if any(column.schedule.other_charges_for(customer) for column in columns):
            tables.append(_make_sample_bill_table(publication, customer, is_whole=True))
        by_class.append(tables)
    return by_class


def _make_sample_bill_table(
    publication: Publication, customer: CustomerClass, is_whole: bool
) -> BillTable:
    timeline = publication.timeline
    utility = timeline.utility
    first = publication.reviewed[0]
    # Each pair is a schedule and the one that it replaces.
    pairs = [(column.schedule, column.public) for column in publication.reviewed]
    headings = [_format_date_heading(schedule) for schedule, _replaced in pairs]
    earlier = _find_previous_schedule(timeline, first)
    if earlier and first.public_status != "published":
        pairs.insert(0, (earlier, None))
        if earlier is utility.schedule_on(timeline.today):
            headings.insert(0, "Today")
        else:
            headings.insert(0, _format_date_heading(earlier))

    def format_bill(schedule: Schedule, home: Home) -> str:
        total = calculate_sample_home_bill(utility, schedule, customer.slug, home, is_whole)
        if total is None:
            return "No bill"
        scheduled = schedule.customer(customer.slug)
        if is_whole and scheduled and not schedule.other_charges_for(scheduled):
            return f"{dollars(total)}, sewer only"
        return dollars(total)

    rows = []
    for home in list_sample_homes(utility):
        if home.is_new and customer.average is None:
            continue
        amounts = []
        for schedule, replaced in pairs:
            text = format_bill(schedule, home)
            was = ""
            if replaced:
                was = format_bill(replaced, home)
            if was == text:
                was = ""
            amounts.append(Amount(text, was))
        rows.append(BillRow(home.name, describe_sample_home_use(utility, customer, home), amounts))

    bill = "the sewer bill"
    if is_whole:
        bill = "the whole bill"
    return BillTable(capitalized(f"{customer.name}: {bill}"), headings, rows)


def _format_date_heading(schedule: Schedule) -> str:
    day = schedule.effective
    if day is None:
        return "No start date"
    return f"{day:%b} {day.day}, {day.year}"


def list_draft_review_reminders(publication: Publication) -> list[str]:
    """Return reminders of things to double-check, which need no confirmation."""
    timeline = publication.timeline
    unchecked: dict[str, None] = {}
    quoted = []
    others = []
    for column in publication.reviewed:
        schedule = column.schedule
        unchecked |= dict.fromkeys(list_prices_no_example_checks(timeline.utility, schedule))
        earlier = [each.schedule for each in timeline.active[: timeline.active.index(column)]]
        if column.public:
            earlier.append(column.public)
        quoted += find_old_prices_quoted_in_texts(earlier, schedule)
        known = []
        if earlier:
            known = _warn_of_untaxed_services(earlier[-1])
        others += [each for each in _warn_of_untaxed_services(schedule) if each not in known]
        others += _warn_of_reused_citation(timeline, column)

    reminders = [
        f"This note quotes {price}, which is an old price. Change or remove it: “{text}”"
        for price, text in dict.fromkeys(quoted)
    ]
    reminders += dict.fromkeys(others)
    if unchecked:
        names = join_names_with_more_count(list(unchecked), _MOST_NAMED)
        reminders.append(
            f"On one or more of this draft's dates, no example checks {names}. "
            "Read those prices against the ordinance."
        )
    return reminders


def _warn_of_untaxed_services(schedule: Schedule) -> list[str]:
    services = dict.fromkeys(each.service for each in schedule.other_charges)
    sentences = []
    for charge in schedule.other_charges:
        if charge.kind != "percent":
            continue
        for service in services:
            if service != charge.service and service not in charge.of:
                sentences.append(
                    f"“{charge.label}” is not taken of the {SERVICE_CHOICES[service].lower()} "
                    "charges. If it should be, change that charge."
                )
    return sentences


def _warn_of_reused_citation(timeline: RateTimeline, column: ScheduleColumn) -> list[str]:
    citation = column.schedule.citation
    published = [schedule.citation for schedule in timeline.utility.published]
    if column.public_status == "published" or citation not in published:
        return []
    return [
        f"The new rates cite “{citation}”, as rates that are already published do. "
        "If another ordinance sets them, choose Change beside Ordinance."
    ]


def describe_days_until_start(publication: Publication) -> str:
    """Return how many days away the first date is, so that a mistyped year or month stands out."""
    columns = [*publication.added, *publication.proposal]
    days = [column.schedule.effective for column in columns if column.schedule.effective]
    if not days:
        return ""
    first_day = min(days)
    days_away = (first_day - publication.timeline.today).days
    if days_away < 0:
        when = "has already passed"
    elif days_away == 0:
        when = "is today"
    elif days_away == 1:
        when = "is tomorrow"
    else:
        when = f"is {days_away:,} days from now"
    return f"The first date, {long_date(first_day)}, {when}."
