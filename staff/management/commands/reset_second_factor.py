from typing import Any

from django.contrib.auth.models import User
from django.core.management import CommandError, CommandParser

from rates.management.base import PlainCommand
from staff.logins import remove_second_factor


class Command(PlainCommand):
    help = "Remove a person's second factor, as when the phone is lost."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        if not User.objects.filter(username=username).exists():
            raise CommandError(f'There is no account "{username}".')
        remove_second_factor(User.objects.filter(username=username))
        self.stdout.write(f"{username} can now sign in with the password alone, and enroll again.")
