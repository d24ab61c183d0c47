"""Compares a site of 1,000 utilities, each with 20 schedules, with a site of the bundled five."""

import tempfile
from collections.abc import Iterable, Iterator
from typing import Any

from django.db import transaction
from django.db.models import Model

from rates import models
from rates.rows import PARTS
from tools.benchmarks.harness import (
    ESTIMATE_PATH,
    Result,
    measure_requests_per_second,
    run_site_on_free_port,
)
from tools.benchmarks.requests import count_queries_per_bill

_UTILITY_COUNT = 1000
_SCHEDULES_PER_UTILITY = 20


def run_benchmark_group() -> Iterator[Result]:
    _fill_database_with_towns()
    with (
        tempfile.TemporaryDirectory() as folder,
        run_site_on_free_port(folder) as small_site,
        run_site_on_free_port() as large_site,
    ):
        urls = {"small": small_site.url + ESTIMATE_PATH, "large": large_site.url + ESTIMATE_PATH}
        speeds = measure_requests_per_second(urls)
        home_page = large_site.get("/")
        search_page = large_site.get("/?q=town+777")
        for number in range(1, _UTILITY_COUNT):
            large_site.get(ESTIMATE_PATH.replace("cedar-hill", f"town-{number}"))
        megabytes = large_site.measure_worker_megabytes()

    share = speeds["large"] / speeds["small"]
    measured = f"{share:.2f} of its speed among five"
    yield Result("A bill among 1,000 utilities", measured, "at least 0.8", share >= 0.8)

    yield count_queries_per_bill("Queries for a bill among them")

    measured = f"{len(home_page) / 1000:.1f} KB before compression"
    meets_target = len(home_page) < 10_000 and b"/town-777/" in search_page
    yield Result("Their home page", measured, "light, and searchable", meets_target)

    name = "The worker's memory after a bill from each"
    yield Result(name, f"{megabytes:.0f} MB", "under 150 MB", megabytes < 150)


def _make_unsaved_copy(row: Model, **changes: Any) -> Any:
    values = {field.attname: getattr(row, field.attname) for field in row._meta.fields}
    values["id"] = None
    values.update(changes)
    return type(row)(**values)


@transaction.atomic
def _fill_database_with_towns() -> None:
    """Add copies of Cedar Hill, and give every copy and the original 20 yearly schedules.

    This uses bulk inserts, since importing 20,000 schedules with their audit trail would take many
    minutes.
    """
    original = models.Schedule.objects.get(utility__slug="cedar-hill")
    cedar_hill = original.utility
    towns = models.Utility.objects.bulk_create(
        _make_unsaved_copy(cedar_hill, slug=f"town-{number}", name=f"Town {number}")
        for number in range(1, _UTILITY_COUNT)
    )

    copies = _make_yearly_schedules(original, [cedar_hill, *towns])
    schedules = models.Schedule.objects.bulk_create(copies)
    for name, model in PARTS.items():
        for part in getattr(original, name).all():
            part_copies = [_make_unsaved_copy(part, schedule_id=row.pk) for row in schedules]
            model._default_manager.bulk_create(part_copies)

    # Saving gives Cedar Hill a new revision, so that workers read its added schedules.
    cedar_hill.save()


def _make_yearly_schedules(
    original: models.Schedule, utilities: Iterable[models.Utility]
) -> Iterator[models.Schedule]:
    """Yield unsaved copies of a schedule for each utility, going back one year at a time."""
    start = original.effective
    assert start is not None
    for utility in utilities:
        for years_back in range(_SCHEDULES_PER_UTILITY):
            is_original = utility.pk == original.utility_id and years_back == 0
            if not is_original:
                effective = start.replace(year=start.year - years_back)
                yield _make_unsaved_copy(original, utility_id=utility.pk, effective=effective)
