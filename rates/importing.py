"""Imports a rate file's utility into the database, in one transaction."""

from pathlib import Path
from typing import Any

from django.db import IntegrityError

from rates import models
from rates.audit import recording
from rates.examples import failing_examples
from rates.pictures import checked_pictures, store, stored_pictures
from rates.ratefile.schema import PUBLIC, Utility
from rates.ratefile.text import RateFileError, read_rate_file
from rates.storage import lock, save_utility

BUNDLED = Path(__file__).parent / "bundled"


def checked_rate_file(content: bytes) -> Utility:
    """Read a rate file and return its utility.

    Raise RateFileError if the file is invalid, an example in a public schedule fails, or a picture
    cannot be read.
    """
    utility = read_rate_file(content)
    failures: list[str] = []
    for status in PUBLIC:
        failures.extend(failing_examples(utility, status))
    if failures:
        raise RateFileError(*failures)

    checked_pictures(utility.pictures)
    return utility


def slug_is_taken(utility: Utility) -> RateFileError:
    """Return the error to raise when a stored utility already has this utility's slug."""
    return RateFileError(
        f'slug: "{utility.slug}" is taken: that utility already exists. '
        "Use --replace to replace it, or change the slug."
    )


def import_utility(
    utility: Utility,
    reason: str,
    *,
    replace: bool = False,
    user: Any = None,
    is_sample: bool = False,
) -> models.Utility:
    """Save a utility and its pictures, with `reason` in the audit trail, and return its row."""
    try:
        with recording(reason, user):
            row = lock(models.Utility.objects.filter(slug=utility.slug))
            if row and not replace:
                raise slug_is_taken(utility)
            if row is None:
                row = models.Utility(is_sample=is_sample)
            row = save_utility(row, utility)
            if not is_sample:
                row.stop_being_a_sample()

            # Unchanged pictures are skipped, since encoding a picture on every import blurs it.
            changed = utility.pictures.items() - stored_pictures(row.slug).items()
            for key, image in checked_pictures(dict(changed)).items():
                store(key, row, image)
            return row
    except IntegrityError:
        # Another import created the same utility a moment ago.
        raise slug_is_taken(utility) from None


def import_bundled() -> None:
    """Import each sample utility that comes with Sewerbill, unless its slug is already taken."""
    for path in sorted(BUNDLED.glob("*.json")):
        utility = checked_rate_file(path.read_bytes())
        if not models.Utility.objects.filter(slug=utility.slug).exists():
            import_utility(utility, "Loaded at first set-up", is_sample=True)
