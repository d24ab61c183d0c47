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
from calculator.children import make_child_process_environment
from rates.installation import finish_first_set_up, setting_up
from rates.management.base import PlainCommand
from sewerbill.console import COMMAND
from sewerbill.static_files import prepare_static_files
from sewerbill.web_worker import load_asgi_application_in_worker
from staff.housekeeping import delete_expired_until_a_task_waits
from staff.logins import create_first_superuser
from staff.storage import may_make_temporary_tables

logger = logging.getLogger(__name__)

_MAX_CONNECTIONS = 1024
_HIGHEST_PORT = 65535
# With more web workers, the whole site would not stay under 450 MB.
_MAX_DEFAULT_WORKERS = 2


class Command(PlainCommand):
    # System checks are left to the tests. Here they would load every view into a process that
    # serves no requests.
    requires_system_checks = ()
    help = "Set up the database and static files if needed, and serve the site."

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
            default=settings.WEB_WORKERS or count_processes_allowed(_MAX_DEFAULT_WORKERS),
            help="default: SEWERBILL_WORKERS, or else 2 where the CPUs and memory allow, or else 1",
        )

    def handle(self, *args: Any, host: str, port: int, workers: int, **options: Any) -> None:
        if workers < 1 or not 1 <= port <= _HIGHEST_PORT:
            raise CommandError("--workers must be 1 or more, and --port from 1 to 65535.")
        address = _resolve_host_and_check_port_is_free(host, port)

        self._set_up_site()
        self._warn_of_database_setup_problems()
        connection.close()

        home = _format_home_url(host, port)
        self._print_line(f"Sewerbill is at {home} and its admin at {home}admin/")
        self._print_line(f"Its data folder is {settings.DATA_FOLDER}")
        self._print_line(f"Web workers: {workers}")

        Thread(target=_start_account_worker_as_needed, daemon=True).start()
        _set_spawn_and_malloc_for_workers()
        Granian(
            "sewerbill.asgi:application",
            address=address,
            port=port,
            interface=Interfaces.ASGINL,
            workers=workers,
            backpressure=_MAX_CONNECTIONS,
            respawn_failed_workers=True,
            workers_kill_timeout=5,
            websockets=False,
            log_level=LogLevels.error,
        ).serve(target_loader=load_asgi_application_in_worker, wrap_loader=False)

    def _set_up_site(self) -> None:
        """Prepare the database and the static files, and create the first staff account."""
        with setting_up():
            finish_first_set_up()
            prepare_static_files()
            account = create_first_superuser()
            if account:
                username, password = account
                self._print_line(f"Staff account made. Username: {username}  Password: {password}")
                self._print_line("The password is shown only this once.")

    def _warn_of_database_setup_problems(self) -> None:
        if connection.vendor == "postgresql" and not os.environ.get("SECRET_KEY"):
            self._print_line(
                "If other servers share this database, give them all the same SECRET_KEY."
            )
        if not may_make_temporary_tables():
            self._print_line(
                "Staff cannot upload billing exports, because this database user may not make "
                "temporary tables. Run: GRANT TEMPORARY ON DATABASE name TO user;"
            )

    def _print_line(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()


def _is_ipv6(host: str) -> bool:
    return ":" in host


def _format_home_url(host: str, port: int) -> str:
    if _is_ipv6(host):
        host = f"[{host}]"
    return f"http://{host}:{port}{settings.SITE_PATH}/"


def _set_spawn_and_malloc_for_workers() -> None:
    # Granian starts its workers by this method. Forking is unsafe while a thread uses the database.
    multiprocessing.set_start_method("spawn", force=True)
    # Without these settings, Linux's allocator holds on to about 50 MB after large uploads.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(128 * 1024))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(1024 * 1024))
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")


def _start_account_worker_as_needed() -> None:
    """Run the account worker now, and again whenever an uploaded file is waiting.

    The worker exits when it is idle, which gives its memory back to a small host.
    """
    command = [*COMMAND, "run_worker", "--supervised"]
    environment = make_child_process_environment()
    while True:
        try:
            # The worker watches this pipe to learn that `serve` has gone. Nothing is written to it.
            with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as worker:
                worker.wait()
        except OSError as error:
            logger.error("The account worker could not start: %s", error)
        delete_expired_until_a_task_waits()


def _resolve_host_and_check_port_is_free(host: str, port: int) -> str:
    """Return the host's IP address, or raise CommandError if the port cannot be listened on.

    Granian itself would share a port with another Granian, and each would answer some requests.
    """
    family = socket.AF_INET
    if _is_ipv6(host):
        family = socket.AF_INET6

    try:
        with socket.create_server((host, port), family=family) as probe:
            return str(probe.getsockname()[0])
    except OSError as error:
        raise CommandError(
            f"Cannot listen on {host} port {port}: {error.strerror}. Try another --host or --port."
        ) from None
