"""The command that loads a utility from a rate file, or only checks the file."""

from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import connection

from rates import models
from rates.catalog import today_at
from rates.examples import failing_examples, run_examples
from rates.importing import checked_rate_file, import_utility, slug_is_taken
from rates.installation import finish_first_set_up, is_migrated, setting_up
from rates.management.base import PlainCommand
from rates.ratefile.schema import Utility
from rates.ratefile.text import LARGEST_FILE, RateFileError
from rates.storage import load_utility
from staff.review.concern import Concern
from staff.review.guard import list_rate_change_concerns


class Command(PlainCommand):
    help = "Load a rate file, all or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--replace", action="store_true", help="replace the utility that has the file's slug"
        )
        parser.add_argument(
            "--check",
            action="store_true",
            help="change nothing; print what a publisher would have to confirm, and exit 1 if any",
        )

    def handle(self, *args: Any, file: Path, replace: bool, check: bool, **options: Any) -> None:
        try:
            with file.open("rb") as source:
                utility = checked_rate_file(source.read(LARGEST_FILE + 1))
            if check:
                self._print_concerns_only(utility, replace)
                return
            # The file is imported before the bundled utilities, so that on a new database it may
            # take the slug of one of them.
            with setting_up():
                concerns = _list_rate_file_import_concerns(
                    _load_utility_to_replace(utility, replace), utility
                )
                import_utility(utility, f"Imported from {file.name}", replace=replace)
                finish_first_set_up()
        except RateFileError as error:
            raise CommandError(
                f"{file.name} was not imported, and nothing changed.\n{error}"
            ) from None
        for concern in concerns:
            self.stderr.write(f"Warning: {concern}")
        self._print_import_summary(utility)

    def _print_concerns_only(self, utility: Utility, replace: bool) -> None:
        has_tables = models.Utility._meta.db_table in connection.introspection.table_names()
        if has_tables and not is_migrated():
            raise CommandError("The database is from an earlier release. Run `migrate` first.")
        stored = None
        if has_tables:
            stored = _load_utility_to_replace(utility, replace)
        concerns = _list_rate_file_import_concerns(stored, utility)
        for concern in concerns:
            self.stdout.write(f"Warning: {concern}")
        if concerns:
            raise CommandError(f"Warnings to confirm: {len(concerns)}. Nothing changed.")
        self.stdout.write("There is nothing to confirm. Nothing changed.")

    def _print_import_summary(self, utility: Utility) -> None:
        self.stdout.write(f"Imported {utility.name} as /{utility.slug}/.")
        for schedule in utility.published:
            for outcome in run_examples(utility, schedule):
                passed = f'Example "{outcome.example.title}" passes. {outcome.known_difference}'
                self.stdout.write(passed.strip())
        for failure in failing_examples(utility, "draft"):
            self.stderr.write(f"A draft cannot be published as it is. {failure}")


def _load_utility_to_replace(utility: Utility, may_replace: bool) -> Utility | None:
    loaded = load_utility(utility.slug)
    if loaded is None:
        return None
    if not may_replace:
        raise slug_is_taken(utility)
    _revision, stored = loaded
    return stored


def _list_rate_file_import_concerns(stored: Utility | None, utility: Utility) -> list[Concern]:
    return list_rate_change_concerns(stored, utility, today_at(utility), is_a_file=True)
