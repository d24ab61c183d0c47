"""A utility is a sample if it and its public rates are still as the first set-up loaded them."""

from typing import Any

from django.db import migrations

LOADED = "Loaded at first set-up"


def mark_samples(apps: Any, schema_editor: Any) -> None:
    utilities = apps.get_model("rates", "HistoricalUtility").objects
    loaded = set(utilities.filter(history_change_reason=LOADED).values_list("id", flat=True))
    changed = set(utilities.exclude(history_change_reason=LOADED).values_list("id", flat=True))
    schedules = apps.get_model("rates", "HistoricalSchedule").objects
    published = schedules.exclude(history_change_reason=LOADED).exclude(status="draft")
    changed |= set(published.values_list("utility_id", flat=True))
    public = apps.get_model("rates", "Schedule").objects.filter(status="published")
    for name in ("HistoricalCharge", "HistoricalCustomerClass"):
        edits = apps.get_model("rates", name).objects.exclude(history_change_reason=LOADED)
        edited = public.filter(pk__in=edits.values("schedule_id"))
        changed |= set(edited.values_list("utility_id", flat=True))
    apps.get_model("rates", "Utility").objects.filter(pk__in=loaded - changed).update(
        is_sample=True
    )


class Migration(migrations.Migration):
    dependencies = [("rates", "0005_plans_and_proposals")]

    operations = [migrations.RunPython(mark_samples, migrations.RunPython.noop)]
