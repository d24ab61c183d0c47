import sys
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from rates.management.base import PlainCommand
from sewerbill.backups import BackupError, database_has_data, make_backup
from sewerbill.backups.files import write_owner_only_file


class Command(PlainCommand):
    # System checks are skipped because they would open a database that may be damaged.
    requires_system_checks = ()
    help = "Copy the database to a new file, and check the copy. Safe while the site runs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a new file, or - for standard output")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        is_to_stdout = str(file) == "-"
        if is_to_stdout and sys.stdout.isatty():
            raise CommandError(
                "A terminal would garble the backup. Send it to a file with >, and leave out "
                "Docker's --tty."
            )
        if not is_to_stdout and file.exists():
            raise CommandError(f"{file} already exists. Give a new name.")
        if not file.parent.is_dir():
            raise CommandError(f"There is no folder {file.parent}. Make it first.")
        if not database_has_data():
            raise CommandError("This database is empty. Check SEWERBILL_DATA and DATABASE_URL.")

        try:
            backup = make_backup()
        except BackupError as error:
            raise CommandError(error) from None

        if is_to_stdout:
            sys.stdout.buffer.write(backup)
            sys.stdout.buffer.flush()
        else:
            write_owner_only_file(file, backup)
            self.stdout.write(f"Backed up to {file}.")
