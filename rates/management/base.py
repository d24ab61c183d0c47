"""What Sewerbill's commands share."""

import sys
from io import TextIOWrapper
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError, InterfaceError, OperationalError

from rates.installation import DISK_IS_FULL, is_full_disk, set_up_database
from rates.ratefile.schema import Utility
from rates.ratefile.text import RateFileError
from rates.storage import load_utility


class PlainCommand(BaseCommand):
    """Ends with a message and exit status 1, not a traceback, where the cause is outside it."""

    def execute(self, *args: Any, **options: Any) -> Any:
        # Output is UTF-8 with bare line feeds, whatever the terminal's own settings.
        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        try:
            return super().execute(*args, **options)
        except RateFileError as error:
            raise CommandError(error) from None
        except BrokenPipeError:
            sys.stdout = None  # the reader left, as `head` does; nothing remains to flush
            raise SystemExit(1) from None
        except (OSError, DatabaseError, InterfaceError) as error:
            raise CommandError(_cause(error)) from None

    def stored_utility(self, slug: str) -> Utility:
        set_up_database()
        if loaded := load_utility(slug):
            return loaded[1]
        raise CommandError(f'There is no utility "{slug}". Its slug is the name in its address.')


def _cause(error: Exception) -> str:
    if is_full_disk(error):
        return DISK_IS_FULL
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else str(error)
    if isinstance(error, OperationalError | InterfaceError):
        return f"The database does not answer. Check DATABASE_URL, and that it is running.\n{error}"
    return f"The database failed: {error}. If it is damaged, use `restore`."
