from typing import Any

from django.core.management import CommandParser

from rates.management.base import PlainCommand
from rates.pictures import stored_pictures
from rates.ratefile.text import write_rate_file


class Command(PlainCommand):
    help = "Write a utility's rate file, drafts included, to standard output."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("slug")

    def handle(self, *args: Any, slug: str, **options: Any) -> None:
        content = write_rate_file(self.stored_utility(slug), stored_pictures(slug))
        self.stdout.write(content.decode(), ending="")
