"""A database that is damaged, takes no writes or drops its connections."""

import os
import shutil
import sqlite3
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.histories import BILL_ROWS
from tests.support import KIRBY
from tests.tables import delimited

HISTORY = "/api/v1/utilities/kirby/history/"
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
AUDIT = "from rates.models import Charge; print(list(Charge.history.values_list()))"
A_RUN = """
from rates.models import Utility
from staff.models import AccountRun, RunFile
run = AccountRun.objects.create(utility=Utility.objects.first(), day="2026-01-01", state="done")
RunFile.objects.create(run=run, name="accounts", content=b"an account's secret")
"""


@contextmanager
def sql(site, url):
    path = site.folder / "sewerbill.sqlite3"
    with closing(
        psycopg.connect(url, autocommit=True)
        if url
        else sqlite3.connect(path, isolation_level=None)
    ) as database:
        yield database.execute


def post(server, **options):
    with closing(HTTPConnection(server.url.removeprefix("http://"), timeout=20)) as link:
        link.request("POST", HISTORY, headers=FORM, **options)
        response = link.getresponse()
        return response.status, response.getheader("Retry-After"), response.read()


def test_a_damaged_database_fails_to_back_up_and_is_restored_over(site, database_url):
    server, backup = site.start().ready(), site.folder / "backup"
    site.run("shell", "-c", A_RUN)
    before = site.run("export_rates", "kirby"), site.run("shell", "-c", AUDIT)
    site.run("backup", str(backup))
    assert b"secret" not in backup.read_bytes()
    with sql(site, database_url) as run:
        run("DROP TABLE rates_charge" if database_url else "PRAGMA wal_checkpoint(TRUNCATE)")
    if not database_url:
        with (site.folder / "sewerbill.sqlite3").open("r+b") as file:
            file.write(b"junk" * 5000)
    failed = site.attempt("backup", f"{backup}2")
    assert ("No backup was made" in failed.stderr, list(site.folder.glob("backup2"))) == (True, [])
    site.run("restore", str(backup), "--yes")
    assert list(site.folder.glob("before-restore-*"))
    assert (site.run("export_rates", "kirby"), site.run("shell", "-c", AUDIT)) == before
    assert [server.kirby_total() for _ in range(6)] == ["36.66"] * 6
    with sql(site, database_url) as run:
        assert run("SELECT count(*) FROM staff_runfile").fetchone() == (0,)


@pytest.mark.first_start
def test_a_restore_touches_only_its_own_tables_even_in_a_newer_database(site, database_url):
    backup, prefix = str(site.folder / "backup"), "sewer." if database_url else ""
    if database_url:
        with sql(site, database_url) as run:
            run("CREATE SCHEMA sewer; CREATE EXTENSION citext")
        parts = urlsplit(database_url)
        options = f"host={parts.hostname}&port={parts.port}&options=-csearch_path%3Dsewer"
        site.environment["DATABASE_URL"] = (
            f"postgres://{parts.username}:{parts.password}@{parts.path}?{options}"
        )
        # As version 17 does.
        newer = site.folder / "pg_restore"
        newer.write_text(
            f'#!/bin/sh\necho "SET transaction_timeout = 0;"\n'
            f'exec {shutil.which("pg_restore")} "$@"'
        )
        newer.chmod(0o755)
        site.environment["PATH"] = f"{site.folder}:{os.environ['PATH']}"
    before = site.run("export_rates", "kirby")
    with sql(site, database_url) as run:
        run(f"CREATE TABLE {prefix}parking (fine integer)")
        site.run("backup", backup)
        run(f"INSERT INTO {prefix}parking VALUES (7)")
        run(f"CREATE VIEW {prefix}fines AS SELECT fine FROM {prefix}parking")
        run(f"CREATE TABLE {prefix}rates_future (id integer)")
        run(
            f"INSERT INTO {prefix}django_migrations (app, name, applied) "
            "VALUES ('rates', '0099_next', '2090-01-01')"
        )
    site.run("restore", backup, "--yes")
    assert site.run("export_rates", "kirby") == before
    assert (
        "later release" in site.attempt("restore", str(next(site.folder.glob("before-*")))).stderr
    )
    with sql(site, database_url) as run:
        assert run(f"SELECT fine FROM {prefix}fines").fetchall() == [(7,)]
        run(f"CREATE TABLE {prefix}rates_future (id integer)")


def test_a_database_that_takes_no_writes_or_drops_its_connections(site, database_url):
    server, table = site.start().ready(), f"text={delimited(BILL_ROWS)}".encode()
    with sql(site, database_url) as run:
        if database_url:
            others = "FROM pg_stat_activity WHERE datname = current_database()"
            others += " AND pid <> pg_backend_pid()"
            assert post(server, body=table)[0] == 200
            run(f"SELECT pg_terminate_backend(pid, 5000) {others}")
            assert post(server, body=table)[0] == 200
            with psycopg.connect(database_url) as stuck:
                stuck.execute("LOCK rates_utility")
                assert server.get(f"/kirby/?{KIRBY}")[0] == 503
            assert run(f"SELECT count(*) {others}").fetchone()[0] <= 7
            run(
                f"ALTER DATABASE {urlsplit(database_url).path[1:]} "
                "SET default_transaction_read_only = on"
            )
            run(f"SELECT pg_terminate_backend(pid, 5000) {others}")
        else:
            for table_name, act in (
                ("rates_installation", "UPDATE"),
                ("calculator_recentupload", "INSERT"),
            ):
                run(
                    f"CREATE TRIGGER no_{act} BEFORE {act} ON {table_name} "
                    "BEGIN SELECT RAISE(FAIL, 'readonly'); END"
                )
    assert server.get("/readyz")[:2] == (
        503,
        b"The database takes reads but not writes. Bills still work.\n",
    )
    assert (server.kirby_total(), post(server, body=table)[0]) == ("36.66", 200)
