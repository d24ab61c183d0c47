import os
from threading import Thread
from typing import Any

from django.core.management import CommandParser, call_command

from calculator.children import exit_when_stdin_closes, lower_process_priority
from rates.installation import database_file
from rates.management.base import PlainCommand
from staff.housekeeping import delete_expired_data_forever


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
            exit_when_stdin_closes()
            flags.append("--batch")
        lower_process_priority()
        Thread(
            target=_delete_expired_until_database_is_restored, args=(database_file(),), daemon=True
        ).start()
        call_command("db_worker", *flags, verbosity=0)


def _delete_expired_until_database_is_restored(file: int | None) -> None:
    """Delete expired data in a loop, and end the worker if a restore replaces its database file."""
    for _second in delete_expired_data_forever():
        if database_file() != file:
            os._exit(0)
