"""The site behind a real PgBouncer."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

from tests import exports
from tests.sites import Clerk, free_port, wait_until
from tests.support import KIRBY, kirby_with_a_draft

CONFIGURATION = """
[databases]
* = host={server.hostname} port={server.port} user={server.username} {password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = {mode}
"""


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(params=["session", "transaction"])
def pool_mode(request, site, postgresql_url):
    """Puts PgBouncer between the site and its database."""
    server = urlsplit(postgresql_url)
    port = free_port()
    password = f"password={server.password}" if server.password else ""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "pgbouncer.ini"
        file.write_text(
            CONFIGURATION.format(server=server, password=password, port=port, mode=request.param)
        )
        command = [shutil.which("pgbouncer") or "/usr/sbin/pgbouncer", "--quiet", file]
        if os.geteuid() == 0:
            command.insert(1, "--user=nobody")  # PgBouncer refuses to run as root.
        with subprocess.Popen(command) as pooler:
            try:
                wait_until(lambda: is_listening(port), seconds=20)
                pooled = server._replace(netloc=f"{server.username}@127.0.0.1:{port}")
                site.environment["DATABASE_URL"] = pooled.geturl()
                yield request.param
            finally:
                pooler.kill()


@pytest.mark.first_start
def test_a_bill_is_served_rates_are_published_and_accounts_are_run(site, pool_mode, postgresql_url):
    server = site.start().ready()
    assert server.kirby_total() == "36.66"

    site.run("import_rates", site.file(kirby_with_a_draft()), "--replace")
    clerk = Clerk(server)
    clerk.publish_the_draft()
    assert server.kirby_total() == "37.66"
    # 100 x $37.66.
    assert "$3,766.00" in clerk.bill_accounts(exports.averages(100).encode())

    with psycopg.connect(postgresql_url, autocommit=True) as direct:
        here = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"
        locks = f"SELECT count(*) FROM pg_locks WHERE {here} AND "
        assert direct.execute(locks + "locktype = 'advisory'").fetchone() == (0,)

        # A statement that passes its deadline is canceled on the server too.
        with direct.transaction():
            direct.execute("LOCK rates_utility")
            assert server.get(f"/kirby/?{KIRBY}")[0] == 503
            wait_until(lambda: direct.execute(locks + "NOT granted").fetchone() == (0,), seconds=5)
    assert server.kirby_total() == "37.66"


def test_a_backup_never_spoils_the_poolers_connections(site, pool_mode):
    before = site.run("export_rates", "kirby")
    backup = site.folder / "backup"
    done = site.attempt("backup", str(backup))
    if pool_mode == "session":
        site.run("restore", str(backup), "--yes")
    else:
        assert "pooler in transaction mode" in done.stderr
        assert not backup.exists()
    assert site.run("export_rates", "kirby") == before
