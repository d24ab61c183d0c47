"""The history of a schedule with all its parts, or of a utility, as one list of acts."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from rates import models
from rates.rows import PARTS, rule_column_names
from staff.review.changes import FieldChange, Values, row_changes


@dataclass
class Act:
    moment: datetime
    who: str
    reason: str
    changes: list[FieldChange] = field(default_factory=list)
    # An act that only makes rows lists every field of them, so it is shown folded.
    only_adds: bool = True

    @property
    def when(self) -> str:
        return f"{self.moment:%b %d, %Y at %I:%M %p %Z}"


def schedule_history(schedule: models.Schedule) -> list[Act]:
    parts = [_history(model).filter(schedule_id=schedule.pk) for model in PARTS.values()]
    return _acts(schedule.utility, [_history(models.Schedule).filter(id=schedule.pk), *parts])


def utility_history(utility: models.Utility) -> list[Act]:
    """With its schedules' own fields, which is where a deleted one can still be seen."""
    own = _history(models.Utility).filter(id=utility.pk)
    return _acts(utility, [own, _history(models.Schedule).filter(utility_id=utility.pk)])


def authors(rows: Iterable[models.Schedule]) -> dict[int, str]:
    """Who began each, by its key. Blank for one that was loaded on the server."""
    made = _history(models.Schedule).filter(id__in=[row.pk for row in rows], history_type="+")
    return dict(made.values_list("id", "history_who"))


def latest_change(schedule: models.Schedule) -> str:
    for act in schedule_history(schedule)[:1]:
        changes = "; ".join(
            f"{c.subject}, {c.label.lower()}: {c.old} to {c.new}" for c in act.changes[:5]
        )
        return f"{act.who} saved it on {act.when} ({changes})."
    return ""


def _history(model: Any) -> Any:
    return model.history.order_by("history_date", "history_id")


def _acts(utility: models.Utility, histories: Iterable[Iterable[Any]]) -> list[Act]:
    """Newest first."""
    acts: dict[datetime, Act] = {}
    unit: Any = utility.unit
    for history in histories:
        latest: dict[int, Values] = {}
        for record in history:
            model, old = record.instance_type, latest.get(record.id)
            names = rule_column_names(model) + (["position"] if hasattr(record, "position") else [])
            latest[record.id] = new = {name: getattr(record, name) for name in names}
            changes = list(
                row_changes(model, old, None if record.history_type == "-" else new, unit)
            )
            if changes:
                act = acts.setdefault(record.history_date, _act(record, utility))
                act.changes += changes
                act.only_adds &= old is None
    return sorted(acts.values(), key=lambda act: act.moment, reverse=True)


def _act(record: Any, utility: models.Utility) -> Act:
    moment = record.history_date.astimezone(ZoneInfo(utility.time_zone))
    return Act(
        moment, record.history_who or "The server's operator", record.history_change_reason or ""
    )
