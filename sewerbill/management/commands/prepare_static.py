from typing import Any

from rates.management.base import PlainCommand
from sewerbill.static_files import prepare_static_files


class Command(PlainCommand):
    requires_system_checks = ()
    help = "Hash and compress the static files ahead of time. Otherwise `serve` does, as it starts."

    def handle(self, *args: Any, **options: Any) -> None:
        prepare_static_files()
