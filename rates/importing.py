"""Loading a rate file's utility into the database, all or nothing."""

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
    """The file's utility, provided that its public schedules give their own examples."""
    utility = read_rate_file(content)
    if failures := [each for status in PUBLIC for each in failing_examples(utility, status)]:
        raise RateFileError(*failures)
    checked_pictures(utility.pictures)
    return utility


def slug_is_taken(utility: Utility) -> RateFileError:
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
    try:
        with recording(reason, user):
            row = lock(models.Utility.objects.filter(slug=utility.slug))
            if row and not replace:
                raise slug_is_taken(utility)
            row = save_utility(row or models.Utility(is_sample=is_sample), utility)
            if not is_sample:
                row.stop_being_a_sample()
            # Writing a picture afresh each time that it is exported and imported would blur it.
            changed = utility.pictures.items() - stored_pictures(row.slug).items()
            for key, image in checked_pictures(dict(changed)).items():
                store(key, row, image)
            return row
    except IntegrityError:
        raise slug_is_taken(utility) from None  # another import made it a moment ago


def import_bundled() -> None:
    """Each bundled utility whose slug is free."""
    for path in sorted(BUNDLED.glob("*.json")):
        utility = checked_rate_file(path.read_bytes())
        if not models.Utility.objects.filter(slug=utility.slug).exists():
            import_utility(utility, "Loaded at first set-up", is_sample=True)
