from typing import Any

from django.core.management import BaseCommand

from rates.ratefile.text import json_schema


class Command(BaseCommand):
    help = "Write the rate file's JSON Schema to standard output."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(json_schema(), ending="")
