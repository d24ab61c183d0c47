import logging
import multiprocessing
import os
import socket
import subprocess
from threading import Thread
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.db import connection
from granian import Granian
from granian.constants import Interfaces
from granian.log import LogLevels

from calculator.capacity import count_processes_allowed
from calculator.children import environment_for_children
from rates.installation import finish_first_set_up, setting_up
from rates.management.base import PlainCommand
from sewerbill.console import COMMAND
from sewerbill.static_files import prepare_static_files
from sewerbill.web_worker import load_application
from staff.housekeeping import keep_house_until_a_run_waits
from staff.logins import create_first_account
from staff.storage import may_make_temporary_tables

logger = logging.getLogger(__name__)

_CONNECTIONS = 1024
# With more, the whole site would not stay under 450 MB.
_MOST_WORKERS_BY_DEFAULT = 2


class Command(PlainCommand):
    # The tests run them. Here they would load every view into a process that serves none.
    requires_system_checks = ()
    help = "Set up the database and static files if need be, and serve the site."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument(
            "--port",
            type=int,
            default=os.environ.get("PORT") or 8000,
            help="default: PORT, or 8000",
        )
        parser.add_argument(
            "--workers",
            type=int,
            default=settings.WEB_WORKERS or count_processes_allowed(_MOST_WORKERS_BY_DEFAULT),
            help="default: SEWERBILL_WORKERS, or else 2 where the CPUs and memory allow, or else 1",
        )

    def handle(self, *args: Any, host: str, port: int, workers: int, **options: Any) -> None:
        if workers < 1 or not 1 <= port <= 65535:
            raise CommandError("--workers must be 1 or more, and --port from 1 to 65535.")
        address = _free_address(host, port)
        with setting_up():
            finish_first_set_up()
            prepare_static_files()
            if account := create_first_account():
                self._say(f"Staff account made. Username: {account[0]}  Password: {account[1]}")
                self._say("The password is shown only this once.")
        if connection.vendor == "postgresql" and not os.environ.get("SECRET_KEY"):
            self._say("If other servers share this database, give them all the same SECRET_KEY.")
        if not may_make_temporary_tables():
            self._say(
                "Staff cannot upload billing exports, because this database user may not make "
                "temporary tables. Run: GRANT TEMPORARY ON DATABASE name TO user;"
            )
        connection.close()
        scheme = f"http://[{host}]" if ":" in host else f"http://{host}"
        home = f"{scheme}:{port}{settings.SITE_PATH}/"
        self._say(f"Sewerbill is at {home} and its admin at {home}admin/")
        self._say(f"Its data folder is {settings.DATA_FOLDER}")
        self._say(f"Web workers: {workers}")
        Thread(target=_start_account_worker_as_needed, daemon=True).start()
        _prepare_for_web_workers()
        Granian(
            "sewerbill.asgi:application",
            address=address,
            port=port,
            interface=Interfaces.ASGINL,
            workers=workers,
            backpressure=_CONNECTIONS,
            respawn_failed_workers=True,
            workers_kill_timeout=5,
            websockets=False,
            log_level=LogLevels.error,
        ).serve(target_loader=load_application, wrap_loader=False)

    def _say(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()


def _prepare_for_web_workers() -> None:
    # Granian follows this choice. Forking is unsafe beside a thread that uses the database.
    multiprocessing.set_start_method("spawn", force=True)
    # Without these, Linux's allocator keeps about 50 MB that large uploads have finished with.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(128 * 1024))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(1024 * 1024))
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")


def _start_account_worker_as_needed() -> None:
    """The worker ends when it is idle, which gives its memory back to a small host."""
    command = [*COMMAND, "run_worker", "--supervised"]
    environment = environment_for_children()
    while True:
        try:
            # The worker watches this pipe to learn that `serve` has gone. Nothing is written to it.
            with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as worker:
                worker.wait()
        except OSError as error:
            logger.error("The account worker could not start: %s", error)
        keep_house_until_a_run_waits()


def _free_address(host: str, port: int) -> str:
    """Granian would share a port with another Granian, each answering some of the requests."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server((host, port), family=family) as probe:
            return str(probe.getsockname()[0])
    except OSError as error:
        raise CommandError(
            f"Cannot listen on {host} port {port}: {error.strerror}. Try another --host or --port."
        ) from None
