"""The base class of Sewerbill's management commands, and its error messages."""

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
_MISSING_PRIVILEGE_CODES = ("42501", "3F000")
_CORRUPTION_CODES = ("XX001", "XX002", "SQLITE_CORRUPT", "SQLITE_NOTADB")


class PlainCommand(BaseCommand):
    """A command that reports a file or database failure with a message instead of a traceback.

    It then exits with status 1.
    """

    def execute(self, *args: Any, **options: Any) -> Any:
        # Output is UTF-8 with bare line feeds, whatever the terminal's own settings.
        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        try:
            return super().execute(*args, **options)
        except RateFileError as error:
            raise CommandError(error) from None
        except BrokenPipeError:
            # The program reading the output has quit, as `head` does, so Python must not flush.
            sys.stdout = None
            raise SystemExit(1) from None
        except (OSError, DatabaseError, InterfaceError) as error:
            raise CommandError(_describe_database_or_disk_error(error)) from None

    def stored_utility(self, slug: str) -> Utility:
        """Set up the database if needed, and return the utility with all of its schedules."""
        set_up_database()
        loaded = load_utility(slug)
        if loaded is None:
            raise CommandError(
                f'There is no utility "{slug}". Its slug is the name in its address.'
            )
        _revision, utility = loaded
        return utility


def _describe_database_or_disk_error(error: Exception) -> str:
    if is_full_disk(error):
        return DISK_IS_FULL
    if isinstance(error, OSError):
        if error.filename:
            return f"{error.filename}: {error.strerror}."
        return str(error)

    original = _unwrap_driver_error(error)
    sqlstate = getattr(original, "sqlstate", None)
    if sqlstate in _MISSING_PRIVILEGE_CODES:
        first_line = str(original).partition("\n")[0]
        return _explain_missing_privilege(first_line)

    sqlite_code = getattr(original, "sqlite_errorname", "")
    if sqlstate in _CORRUPTION_CODES or sqlite_code.startswith(_CORRUPTION_CODES):
        return f"The database is damaged ({error}). Use `restore` to put back a backup."
    if isinstance(error, OperationalError | InterfaceError):
        return f"The database does not answer. Check DATABASE_URL, and that it is running.\n{error}"
    return f"The database failed: {error}"


def _unwrap_driver_error(error: BaseException) -> BaseException:
    """Return the database driver's own error, which Django wraps once or twice."""
    while isinstance(error, DatabaseError) and error.__context__:
        error = error.__context__
    return error


def _explain_missing_privilege(refusal: str) -> str:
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
