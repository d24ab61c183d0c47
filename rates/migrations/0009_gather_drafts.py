"""Gather each plan's draft schedules, and each lone one, into a named draft."""

from typing import Any

from django.db import migrations


def describe(schedules: list[Any]) -> str:
    first = schedules[0]
    replaced = [row.corrects.status for row in schedules if row.corrects]
    start = ""
    if first.effective:
        start = f" from {first.effective:%B} {first.effective.day}, {first.effective.year}"
    if "published" in replaced:
        return f"Correction of the rates{start}"
    if "proposed" in replaced:
        return f"Amendment of the proposal{start}"
    if len(schedules) > 1:
        return f"{len(schedules)}-year plan{start}"
    return f"Rates{start}"


def gather_drafts(apps: Any, schema_editor: Any) -> None:
    Draft = apps.get_model("rates", "Draft")
    Schedule = apps.get_model("rates", "Schedule")
    History = apps.get_model("rates", "HistoricalSchedule")

    groups: dict[tuple[int, object], list[Any]] = {}
    for row in Schedule.objects.filter(status="draft"):
        groups.setdefault((row.utility_id, row.plan or row.pk), []).append(row)

    for (utility_id, _plan), schedules in groups.items():
        name = describe(schedules)
        number = 1
        while Draft.objects.filter(utility_id=utility_id, name=name).exists():
            number += 1
            name = f"{describe(schedules)} ({number})"

        keys = [row.pk for row in schedules]
        draft = Draft(utility_id=utility_id, name=name)
        latest = History.objects.filter(id__in=keys).order_by("history_date").last()
        if latest:
            draft.edited_at = latest.history_date
            draft.edited_by = latest.history_who
        draft.save()
        Schedule.objects.filter(pk__in=keys).update(draft=draft)


class Migration(migrations.Migration):
    dependencies = [("rates", "0008_drafts")]

    operations = [migrations.RunPython(gather_drafts, migrations.RunPython.noop)]
