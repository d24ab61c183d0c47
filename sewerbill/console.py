"""The entry point of the `sewerbill` command and of manage.py."""

import os
import sys
from importlib import import_module

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

# A site's processes use this command line to run a management command in a new process.
COMMAND = (sys.executable, "-c", "from sewerbill.console import main; main()")


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "sewerbill.settings"
    # Settings are imported first because Django would report a bad setting as "Unknown command" or
    # with a traceback.
    try:
        import_module("sewerbill.settings")
    except ImproperlyConfigured as error:
        sys.exit(f"Sewerbill cannot start. {error}")
    execute_from_command_line()
