from typing import Any

from django.core.management import CommandError, CommandParser

from rates import models
from rates.examples import run_examples
from rates.installation import set_up_database
from rates.management.base import PlainCommand
from rates.ratefile.schema import PUBLIC


class Command(PlainCommand):
    help = "Run the stored examples. Exits with 1 if one fails in a published schedule."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("slugs", nargs="*", metavar="slug", help="default: every utility")

    def handle(self, *args: Any, slugs: list[str], **options: Any) -> None:
        set_up_database()
        failed = 0
        for slug in slugs or list(models.Utility.objects.values_list("slug", flat=True)):
            utility = self.stored_utility(slug)
            for schedule in utility.schedules:
                where = f"{slug}, {schedule.effective or 'no start'}, {schedule.status}"
                for outcome in run_examples(utility, schedule):
                    verdict = "FAIL" if outcome.failure else "pass"
                    detail = outcome.failure or outcome.known_difference
                    self.stdout.write(
                        f'{verdict} {where}: "{outcome.example.title}" {detail}'.strip()
                    )
                    failed += bool(outcome.failure) and schedule.status in PUBLIC
        if failed:
            raise CommandError(f"Failing examples in published schedules: {failed}.")
