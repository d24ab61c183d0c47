"""A site with 1,000 utilities of 20 schedules each, beside one with the bundled five."""

import tempfile
from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.db.models import Model

from rates import models
from rates.rows import PARTS
from tools.benchmarks.harness import ESTIMATE, Figure, requests_a_second, serving
from tools.benchmarks.requests import queries

_UTILITIES = 1000
_SCHEDULES = 20


def measure() -> Iterator[Figure]:
    _multiply_cedar_hill()
    with tempfile.TemporaryDirectory() as folder, serving(folder) as few, serving() as many:
        rates = requests_a_second({"few": few.url + ESTIMATE, "many": many.url + ESTIMATE})
        home, found = many.get("/"), many.get("/?q=town+777")
        for number in range(1, _UTILITIES):
            many.get(ESTIMATE.replace("cedar-hill", f"town-{number}"))
        megabytes = many.worker_megabytes()
    share = rates["many"] / rates["few"]
    yield Figure(
        "A bill among 1,000 utilities",
        f"{share:.2f} of its speed among five",
        "at least 0.8",
        share >= 0.8,
    )
    yield queries("Queries for a bill among them")
    measured = f"{len(home) / 1000:.1f} KB before compression"
    holds = len(home) < 10_000 and b"/town-777/" in found
    yield Figure("Their home page", measured, "light, and searchable", holds)
    yield Figure(
        "The worker's memory after a bill from each",
        f"{megabytes:.0f} MB",
        "under 150 MB",
        megabytes < 150,
    )


def _copy(row: Model, **changes: Any) -> Any:
    values = {field.attname: getattr(row, field.attname) for field in row._meta.fields}
    return type(row)(**values | {"id": None} | changes)


@transaction.atomic
def _multiply_cedar_hill() -> None:
    """In bulk, since importing 20,000 schedules with their audit trail would take many minutes."""
    original = models.Schedule.objects.get(utility__slug="cedar-hill")
    utility, start = original.utility, original.effective
    assert start is not None
    towns = models.Utility.objects.bulk_create(
        _copy(utility, slug=f"town-{number}", name=f"Town {number}")
        for number in range(1, _UTILITIES)
    )
    schedules = models.Schedule.objects.bulk_create(
        _copy(original, utility_id=town.pk, effective=start.replace(year=start.year - back))
        for town in (utility, *towns)
        for back in range(_SCHEDULES)
        if back or town is not utility
    )
    for name, model in PARTS.items():
        for part in getattr(original, name).all():
            model._default_manager.bulk_create(_copy(part, schedule_id=row.pk) for row in schedules)
    utility.save()  # a new revision, so that its added schedules are read
