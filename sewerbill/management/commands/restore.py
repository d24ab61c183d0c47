import sys
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.utils import timezone

from rates.installation import set_up_database
from rates.management.base import PlainCommand
from sewerbill.backups import (
    BackupError,
    check_backup_is_restorable,
    database_has_data,
    restore_database_from_backup,
)


class Command(PlainCommand):
    # System checks are skipped because they would open a database that may be damaged.
    requires_system_checks = ()
    help = "Replace Sewerbill's tables with a backup. Safe while the site runs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a backup, or - for standard input")
        parser.add_argument("--yes", "--noinput", action="store_true", help="do not ask first")

    def handle(self, *args: Any, file: Path, yes: bool, **options: Any) -> None:
        name = str(file)
        if name == "-":
            name = "standard input"

        backup = _read_backup(file)
        try:
            check_backup_is_restorable(backup, name)
            keep = None
            if database_has_data():
                if not (yes or _confirm_restore(name)):
                    raise CommandError("Nothing changed. Add --yes to restore without being asked.")
                keep = settings.DATA_FOLDER / f"before-restore-{timezone.now():%Y%m%d-%H%M%S-%f}"
            outcome = restore_database_from_backup(backup, keep)
        except BackupError as error:
            raise CommandError(error) from None

        if outcome:
            self.stdout.write(outcome)
        set_up_database()
        self.stdout.write(f"Restored from {name}.")


def _read_backup(file: Path) -> bytes:
    if str(file) == "-":
        return sys.stdin.buffer.read()
    try:
        return file.read_bytes()
    except PermissionError:
        raise CommandError(
            f"This user may not read {file}. Change its owner, or pipe it in. In a container: "
            "docker exec --interactive NAME sewerbill restore - --yes < FILE"
        ) from None


def _confirm_restore(name: str) -> bool:
    """Return True if the user types "yes". Without a terminal, return False without asking."""
    if not sys.stdin.isatty():
        return False
    answer = input(f"Replace all rates, history and accounts with those in {name}? Type yes: ")
    return answer.strip().lower() == "yes"
