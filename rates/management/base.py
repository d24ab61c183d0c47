"""What Sewerbill's commands share."""

import sys
from io import TextIOWrapper
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError, InterfaceError, OperationalError, connection

from rates.installation import DISK_IS_FULL, is_full_disk, set_up_database
from rates.ratefile.schema import Utility
from rates.ratefile.text import RateFileError
from rates.storage import load_utility

# These are PostgreSQL's codes for a missing privilege, and for having no schema to create in.
_LACKS_A_RIGHT = ("42501", "3F000")
_DAMAGED = ("XX001", "XX002", "SQLITE_CORRUPT", "SQLITE_NOTADB")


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
            raise CommandError(_describe_failure(error)) from None

    def stored_utility(self, slug: str) -> Utility:
        set_up_database()
        if loaded := load_utility(slug):
            return loaded[1]
        raise CommandError(f'There is no utility "{slug}". Its slug is the name in its address.')


def _describe_failure(error: Exception) -> str:
    if is_full_disk(error):
        return DISK_IS_FULL
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else str(error)

    original = _find_drivers_error(error)
    sqlstate = getattr(original, "sqlstate", None)
    if sqlstate in _LACKS_A_RIGHT:
        return _explain_missing_right(str(original).partition("\n")[0])
    if sqlstate in _DAMAGED or getattr(original, "sqlite_errorname", "").startswith(_DAMAGED):
        return f"The database is damaged ({error}). Use `restore` to put back a backup."
    if isinstance(error, OperationalError | InterfaceError):
        return f"The database does not answer. Check DATABASE_URL, and that it is running.\n{error}"
    return f"The database failed: {error}"


def _find_drivers_error(error: BaseException) -> BaseException:
    """Return the database driver's own error, which Django wraps once or twice."""
    while isinstance(error, DatabaseError) and error.__context__:
        error = error.__context__
    return error


def _explain_missing_right(refusal: str) -> str:
    if "schema" not in refusal:
        return (
            f"PostgreSQL refused: {refusal}. Sewerbill's tables must belong to the user in "
            "DATABASE_URL. Check that it names the user that made them, or change their owner."
        )
    database = connection.ops.quote_name(connection.settings_dict["NAME"])
    user = connection.ops.quote_name(connection.settings_dict["USER"] or "USER")
    return (
        f"PostgreSQL refused: {refusal}. The user in DATABASE_URL must be able to create tables. "
        f"Have the database's administrator run: ALTER DATABASE {database} OWNER TO {user};"
    )
