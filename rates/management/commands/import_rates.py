from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from rates.examples import failing_examples, run_examples
from rates.importing import checked_rate_file, import_utility
from rates.installation import finish_first_set_up, setting_up
from rates.management.base import PlainCommand
from rates.ratefile.text import LARGEST_FILE, RateFileError


class Command(PlainCommand):
    help = "Load a rate file, all or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--replace", action="store_true", help="replace the utility that has the file's slug"
        )

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        try:
            with file.open("rb") as source:
                utility = checked_rate_file(source.read(LARGEST_FILE + 1))
            # The file goes first, so that on a new database it may have a bundled utility's slug.
            with setting_up():
                import_utility(utility, f"Imported from {file.name}", replace=replace)
                finish_first_set_up()
        except RateFileError as error:
            raise CommandError(
                f"{file.name} was not imported, and nothing changed.\n{error}"
            ) from None
        self.stdout.write(f"Imported {utility.name} as /{utility.slug}/.")
        for schedule in utility.published:
            for outcome in run_examples(utility, schedule):
                passed = f'Example "{outcome.example.title}" passes. {outcome.known_difference}'
                self.stdout.write(passed.strip())
        for failure in failing_examples(utility, "draft"):
            self.stderr.write(f"A draft cannot be published as it is. {failure}")
