"""The published rates, as residents get them: one query a request."""

import re
from datetime import date, datetime
from threading import Lock
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.db import connection
from django.db.models import Exists, OuterRef, QuerySet

from rates import models
from rates.ratefile.schema import Profile, Utility
from rates.storage import load_utility

# Enough for any one city, and a bound on a worker's memory where there are a thousand.
_MOST_KEPT = 128
_kept: dict[str, tuple[str, Utility]] = {}
_loading = Lock()

# Plain SQL saves 17% of a page and 37% of an estimate over building this query with the ORM.
_REVISION = f"SELECT revision FROM {models.Utility._meta.db_table} WHERE slug = %s"
_WITH_PAGE_PARTS = f"""
    SELECT revision,
        COALESCE((SELECT digest FROM {models.Logo._meta.db_table} WHERE utility_id = own.id), ''),
        EXISTS (
            SELECT 1 FROM {models.Utility._meta.db_table} other
            JOIN {models.Schedule._meta.db_table} ON utility_id = other.id
            WHERE other.id <> own.id AND listed AND status = 'published'
        ),
        COALESCE(
            (SELECT digest FROM {models.BillPicture._meta.db_table} WHERE utility_id = own.id), ''
        )
    FROM {models.Utility._meta.db_table} own WHERE slug = %s
"""
_SLUG = re.compile(r"[a-z0-9_-]+")


class Listing(NamedTuple):
    """A utility, the digests of its pictures, and whether the home page lists another."""

    utility: Utility
    logo: str = ""
    has_neighbours: bool = False
    bill_picture: str = ""


def published_utility(slug: str) -> Utility | None:
    """None where there is no such utility, or it has published nothing."""
    found = _look_up(_REVISION, slug)
    return found.utility if found else None


def published_listing(slug: str) -> Listing | None:
    return _look_up(_WITH_PAGE_PARTS, slug)


def _look_up(query: str, slug: str) -> Listing | None:
    if not _SLUG.fullmatch(slug):
        return None
    with connection.cursor() as cursor:
        cursor.execute(query, [slug])
        found = cursor.fetchone()
    if found is None:
        return None
    kept = _kept.get(slug)
    if kept is None or kept[0] != found[0]:
        kept = _load(slug, found[0])
    return Listing(kept[1], *found[1:]) if kept and kept[1].published else None


def _load(slug: str, revision: str) -> tuple[str, Utility] | None:
    with _loading:
        kept = _kept.get(slug)
        if kept and kept[0] == revision:
            return kept  # another thread loaded it while this one waited
        _kept.pop(slug, None)
        if kept := load_utility(slug, published_only=True):
            if len(_kept) >= _MOST_KEPT:
                del _kept[next(iter(_kept))]
            _kept[slug] = kept
        return kept


def listed_utilities() -> QuerySet[models.Utility, Any]:
    published = models.Schedule.objects.filter(utility=OuterRef("pk"), status="published")
    return models.Utility.objects.filter(Exists(published), listed=True)


def today_at(utility: Profile | models.Utility) -> date:
    return datetime.now(ZoneInfo(utility.time_zone)).date()
