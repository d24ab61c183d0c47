from typing import Any

from django.core.management import CommandError, CommandParser

from rates import models
from rates.examples import Outcome, run_examples
from rates.installation import set_up_database
from rates.management.base import PlainCommand
from rates.ratefile.schema import PUBLIC


class Command(PlainCommand):
    help = "Run the stored examples. Exits with 1 if one fails in a published or proposed schedule."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("slugs", nargs="*", metavar="slug", help="default: every utility")

    def handle(self, *args: Any, slugs: list[str], **options: Any) -> None:
        set_up_database()
        if not slugs:
            slugs = list(models.Utility.objects.values_list("slug", flat=True))

        public_failure_count = 0
        for slug in slugs:
            utility = self.stored_utility(slug)
            for schedule in utility.schedules:
                schedule_name = f"{slug}, {schedule.effective or 'no start'}, {schedule.status}"
                for outcome in run_examples(utility, schedule):
                    self.stdout.write(_format_example_pass_or_fail_line(schedule_name, outcome))
                    if outcome.failure and schedule.status in PUBLIC:
                        public_failure_count += 1

        if public_failure_count:
            raise CommandError(
                f"Failing examples in published or proposed schedules: {public_failure_count}."
            )


def _format_example_pass_or_fail_line(schedule_name: str, outcome: Outcome) -> str:
    if outcome.failure:
        verdict = "FAIL"
        detail = outcome.failure
    else:
        verdict = "pass"
        detail = outcome.known_difference
    return f'{verdict} {schedule_name}: "{outcome.example.title}" {detail}'.strip()
