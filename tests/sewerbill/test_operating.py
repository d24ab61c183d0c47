"""A full disk, a killed parent, a restarted database, and what "deleted" means."""

import errno
import os
import socket
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command

CANCELLED = """
from pathlib import Path
from django.conf import settings
from rates.models import Utility
from staff.models import AccountRun
def found():
    return any(b"12 Elm St" in path.read_bytes() for path in settings.DATA_FOLDER.glob("*sqlite3*"))
run = AccountRun.objects.create(utility=Utility.objects.first(), day="2026-01-01")
run.add_file("upload", b"12 Elm St" * 5000)
print(found())
AccountRun.end(run.pk, "cancelled")
print(found())
"""
FULL_DISK = """
import errno, os
def fsync(descriptor):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
os.fsync = fsync
"""
SLOW_STATEMENT = """
from django.db import OperationalError, connection
from sewerbill import database
from staff.storage import allow_slow_transaction
database._STATEMENT_SECONDS = 1
database.use_connection_pool(1)
with allow_slow_transaction():
    connection.cursor().execute("SELECT pg_sleep(2.5)")
try:
    connection.cursor().execute("SELECT pg_sleep(2.5)")
except OperationalError:
    print("the usual deadline is back")
"""
RESTARTED = """
import os, psycopg
from django.db import connection
from sewerbill.database import use_connection_pool
use_connection_pool(5)
connection.pool.open()
for each in [connection.pool.getconn() for _ in range(5)]:
    connection.pool.putconn(each)
with psycopg.connect(os.environ["DATABASE_URL"]) as server:
    others = "datname = current_database() AND pid <> pg_backend_pid()"
    server.execute(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")
print(connection.cursor().execute("SELECT 7").fetchone()[0])
"""


def test_a_cancelled_upload_is_in_no_file_of_the_data_folder(site, database_url):
    site.run("export_rates", "kirby")
    before, after = site.run("shell", "-v0", "-c", CANCELLED).split()
    assert (before, after) == ("False" if database_url else "True", "False")


def test_a_copy_with_no_room_is_not_taken_for_damage(site):
    before, backup = site.run("export_rates", "kirby"), site.folder / "backup"
    site.run("backup", str(backup))
    site.customize_python(FULL_DISK)
    for command in (("backup", f"{backup}2"), ("restore", str(backup), "--yes")):
        failed = site.attempt(*command)
        assert (failed.returncode, "The disk is full" in failed.stderr) == (1, True), failed.stderr
    assert [*site.folder.glob("before-restore*"), *site.folder.glob("backup2")] == []
    assert site.run("export_rates", "kirby") == before


@pytest.mark.parametrize(("free", "status"), [((1 << 20) - 1, 503), (1 << 20, 200)])
def test_readyz_needs_a_megabyte_free(client, db, monkeypatch, free, status):
    monkeypatch.setattr("shutil.disk_usage", lambda _folder: SimpleNamespace(free=free))
    response = client.get("/readyz")
    assert (response.status_code, b"disk is full" in response.content) == (status, status == 503)


def test_any_command_names_a_full_disk(bundled):
    def write(_text):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.raises(CommandError, match="The disk is full"):
        call_command("export_rates", "kirby", stdout=SimpleNamespace(write=write))


def test_healthz_does_not_queue_behind_pages_that_wait(site):
    script = """
import asyncio, threading
from sewerbill import asgi
gate, sent = threading.Event(), []
for _ in range(asgi._PAGE_THREADS):
    asgi._PAGE_POOL.threads.submit(gate.wait)
async def send(message): sent.append(message)
scope = {"method": "GET", "path": "/healthz", "query_string": b"", "scheme": "http", "headers": []}
scope |= {"server": ("localhost", 80), "client": ("127.0.0.1", 1)}
try:
    asyncio.run(asyncio.wait_for(asgi.application(scope, None, send), 60))
finally:
    gate.set()
print(sent[0]["status"])
"""
    assert site.run("shell", "-v0", "-c", script) == "200\n"


def test_the_first_query_after_postgresql_restarts_works(site, postgresql_url):
    assert site.run("shell", "-v0", "-c", RESTARTED) == "7\n"


def test_only_a_large_file_may_outlast_a_statements_deadline(site, postgresql_url):
    assert site.run("shell", "-v0", "-c", SLOW_STATEMENT) == "the usual deadline is back\n"


@pytest.mark.parametrize("allowed", ["sewer.example.gov", ".example.gov"])
def test_only_the_health_checks_answer_to_any_name(client, db, settings, allowed):
    settings.ALLOWED_HOSTS = [allowed]
    paths = ("/healthz", "/readyz", "/robots.txt")
    statuses = [client.get(path, HTTP_HOST="10.1.2.3:8000").status_code for path in paths]
    assert statuses == [200, 200, 400]


def test_serve_takes_its_port_from_the_environment(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert f"port {port}" in site.attempt("serve", PORT=port).stderr
