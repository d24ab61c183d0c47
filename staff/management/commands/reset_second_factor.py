from typing import Any

from django.contrib.auth.models import User
from django.core.management import CommandError, CommandParser
from django_otp.plugins.otp_totp.models import TOTPDevice

from rates.management.base import PlainCommand


class Command(PlainCommand):
    help = "Remove a person's second factor, as when the phone is lost."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        if not User.objects.filter(username=username).exists():
            raise CommandError(f'There is no account "{username}".')
        TOTPDevice.objects.filter(user__username=username).delete()
        self.stdout.write(f"{username} can now sign in with the password alone, and enroll again.")
