"""Groups the review's findings into concerns, so that a publisher confirms each decision once."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from datetime import date
from hashlib import sha256
from itertools import groupby
from typing import NamedTuple

from django.utils.text import capfirst

from rates.engine.fields import Place
from rates.wording.figures import listed
from staff.values import describe_effective_date

_MOST_DETAILS = 12
_MOST_CHANGES_IN_A_HEADLINE = 3
# Finding the bill that changes most is slow, so a long list of concerns quotes only so many.
_MOST_BILLS_QUOTED = 10


@dataclass(frozen=True)
class Finding:
    """One unusual thing that the review found in one schedule."""

    # Findings that have the same decision are confirmed together.
    decision: Hashable
    # The subject and the change make a sentence, such as "“Base charge”" and "goes up 19.1%".
    subject: str
    change: str
    details: tuple[str, ...] = ()
    # This is the headline when the findings of one decision have different subjects.
    summary: str = field(default="", compare=False)
    # These details differ from year to year, so they are shown only for the first year.
    first_details: tuple[str, ...] = field(default=(), compare=False)
    describe_example_bill: Callable[[], str] | None = field(default=None, compare=False)
    # These are the key paths of the prices that the finding is about.
    key_paths: tuple[Place, ...] = field(default=(), compare=False)
    # The finding is fixed in this section of the rates page, and for a rule, under this class.
    section: str = field(default="prices", compare=False)
    customer: str = field(default="", compare=False)
    # This is False for a consequence of publishing, which cannot be checked against the ordinance.
    is_in_ordinance: bool = field(default=True, compare=False)


class DatedFinding(NamedTuple):
    finding: Finding
    # The day is `date.min` for a schedule with no start date, and None for the utility as a whole.
    day: date | None


class Concern(NamedTuple):
    """One decision that a publisher must confirm."""

    text: str
    details: tuple[str, ...] = ()
    section: str = "prices"
    customer: str = ""
    is_in_ordinance: bool = True

    @property
    def key(self) -> str:
        """A digest of the concern's words, so that a confirmation is void once the words change."""
        return sha256(str(self).encode()).hexdigest()[:16]

    def __str__(self) -> str:
        return " ".join([self.text, *self.details])


def group_findings_into_concerns(findings: Iterable[DatedFinding]) -> list[Concern]:
    decisions: dict[Hashable, dict[Finding, list[date | None]]] = {}
    for finding, day in findings:
        days = decisions.setdefault(finding.decision, {}).setdefault(finding, [])
        if day not in days:
            days.append(day)

    concerns = []
    bills_quoted = 0
    for entries in decisions.values():
        first = next(iter(entries))
        details = _list_concern_detail_lines(entries)
        if first.describe_example_bill and bills_quoted < _MOST_BILLS_QUOTED:
            bills_quoted += 1
            details.append(first.describe_example_bill())
        concern = Concern(
            _write_concern_headline(entries),
            tuple(filter(None, details)),
            first.section,
            first.customer,
            first.is_in_ordinance,
        )
        concerns.append(concern)
    return concerns


def _write_concern_headline(entries: dict[Finding, list[date | None]]) -> str:
    first = next(iter(entries))
    if len({finding.subject for finding in entries}) > 1:
        if first.summary:
            return f"{first.summary}."
        return f"{first.subject} {first.change}."

    # A correction is compared with two schedules, and the headline uses the first comparison.
    change_by_day: dict[date | None, str] = {}
    for finding, days in entries.items():
        change_by_day.setdefault(days[0], finding.change)
    changes = [change for change, _repeats in groupby(change_by_day.values())]
    sentence = f"{first.subject} {', then '.join(changes[:_MOST_CHANGES_IN_A_HEADLINE])}."
    if len(entries) > 1:
        return sentence
    return _make_effective_date_prefix(entries[first]) + sentence


def _list_concern_detail_lines(entries: dict[Finding, list[date | None]]) -> list[str]:
    if len(entries) == 1:
        (finding,) = entries
        return [*finding.details, *finding.first_details]

    has_one_subject = len({finding.subject for finding in entries}) == 1
    lines: list[str] = []
    for finding, days in entries.items():
        sentences = list(finding.details)
        if not has_one_subject or not lines:
            sentences += finding.first_details
        if not has_one_subject or not sentences:
            sentences.insert(0, f"{finding.subject} {finding.change}.")
        lines.append(_make_effective_date_prefix(days) + " ".join(sentences))
    return truncate_list_with_more_count(lines)


def truncate_list_with_more_count(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_DETAILS + 1:
        return lines
    return [*lines[:_MOST_DETAILS], f"There are {len(lines) - _MOST_DETAILS} more like these."]


def join_names_with_more_count(names: list[str], most: int) -> str:
    """Return a phrase such as "A, B and 3 more"."""
    if len(names) > most:
        return listed([*names[:most], f"{len(names) - most} more"])
    return listed(names)


def _make_effective_date_prefix(days: list[date | None]) -> str:
    first_day = min(filter(None, days), default=None)
    if first_day is None:
        return ""
    if first_day == date.min:
        first_day = None
    start = capfirst(describe_effective_date(first_day))
    if len(days) == 1:
        return f"{start}: "
    return f"{start}, in {len(days)} rate schedules: "
