import os
from threading import Thread
from typing import Any

from django.core.management import CommandParser, call_command

from calculator.children import end_when_input_closes, lower_priority
from rates.installation import database_file
from rates.management.base import PlainCommand
from staff.housekeeping import keep_house


class Command(PlainCommand):
    help = (
        "Process the billing data that staff upload, and delete old results. `serve` starts it "
        "when there is work."
    )
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--supervised",
            action="store_true",
            help="end when no file is waiting, or when standard input closes",
        )

    def handle(self, *args: Any, supervised: bool, **options: Any) -> None:
        flags = ["--no-reload", "--no-startup-delay"]
        if supervised:
            end_when_input_closes()
            flags.append("--batch")
        lower_priority()
        Thread(target=_keep_house_until_restored, args=(database_file(),), daemon=True).start()
        call_command("db_worker", *flags, verbosity=0)


def _keep_house_until_restored(file: int | None) -> None:
    """End the worker if a restore replaces the database file that it has open."""
    for _second in keep_house():
        if database_file() != file:
            os._exit(0)
