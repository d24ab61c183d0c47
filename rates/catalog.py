"""Looks up published rates for the residents' pages, with one query a request and a cache."""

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

# This is enough for any one city, and it limits a worker's memory on a site with 1,000 utilities.
_MAX_CACHED_UTILITIES = 100
# The cache maps a utility's slug to its revision and its rules at that revision.
_cache: dict[str, tuple[str, Utility]] = {}
_cache_lock = Lock()

# Plain SQL saves 17% of a page and 37% of an estimate over building this query with the ORM.
_REVISION_QUERY = f"SELECT revision FROM {models.Utility._meta.db_table} WHERE slug = %s"
_LISTING_QUERY = f"""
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
    """A utility, the digests of its pictures, and whether the home page lists any other utility."""

    utility: Utility
    logo: str = ""
    has_neighbours: bool = False
    bill_picture: str = ""


def published_utility(slug: str) -> Utility | None:
    """Return the utility's public rates, or None if it does not exist or has published nothing."""
    listing = _find_cached_utility_listing(_REVISION_QUERY, slug)
    if listing is None:
        return None
    return listing.utility


def published_listing(slug: str) -> Listing | None:
    """Return the same as `published_utility`, along with what a page needs for its layout."""
    return _find_cached_utility_listing(_LISTING_QUERY, slug)


def _find_cached_utility_listing(query: str, slug: str) -> Listing | None:
    """Return the utility's listing, reloading its rules if the query finds a new revision."""
    if not _SLUG.fullmatch(slug):
        return None
    with connection.cursor() as cursor:
        cursor.execute(query, [slug])
        row = cursor.fetchone()
    if row is None:
        return None

    revision, *listing_fields = row
    cached = _cache.get(slug)
    if cached is None or cached[0] != revision:
        cached = _load_utility_into_cache(slug, revision)
    if cached is None:
        return None

    _revision, utility = cached
    if not utility.published:
        return None
    return Listing(utility, *listing_fields)


def _load_utility_into_cache(slug: str, revision: str) -> tuple[str, Utility] | None:
    with _cache_lock:
        # Another thread may have loaded this revision while this thread waited for the lock.
        cached = _cache.get(slug)
        if cached and cached[0] == revision:
            return cached

        _cache.pop(slug, None)
        loaded = load_utility(slug, published_only=True)
        if loaded is None:
            return None

        if len(_cache) >= _MAX_CACHED_UTILITIES:
            oldest_slug = next(iter(_cache))
            del _cache[oldest_slug]
        _cache[slug] = loaded
        return loaded


def listed_utilities() -> QuerySet[models.Utility, Any]:
    """Return the utilities that the home page shows: those that are listed and have published."""
    published = models.Schedule.objects.filter(utility=OuterRef("pk"), status="published")
    return models.Utility.objects.filter(Exists(published), listed=True)


def today_at(utility: Profile | models.Utility) -> date:
    """Return today's date in the utility's time zone."""
    return datetime.now(ZoneInfo(utility.time_zone)).date()
