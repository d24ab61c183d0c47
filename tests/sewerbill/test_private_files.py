"""A billing export reaches no backup, temporary file or log, even when a process is killed."""

import gzip
import sqlite3
import subprocess
import time
from contextlib import closing
from io import BytesIO
from urllib.parse import urlsplit

import psycopg
import pytest
from django.contrib.auth.models import User

from rates.models import Utility
from tests import exports
from tests.sites import Clerk
from tests.tables import delimited

NAME = "Elm-Street-12"
AN_UPLOAD = f"""
from rates.models import Utility
from staff.models import AccountRun
run = AccountRun.objects.create(utility=Utility.objects.first(), day="2026-01-01")
run.add_file("upload", b"{NAME}" * 5000)
run.state = "running"
run.save()
run.ask_for_mapping("{NAME}", {{"rows": ["{NAME}"]}})
"""
# Kills the process at the last moment before a file is complete.
KILLED_AT_A_WRITE = "import os; os.fsync = lambda descriptor: os.kill(os.getpid(), 9)"
FINISH_IT = """
from staff.models import AccountRun
AccountRun.end(AccountRun.objects.get().pk, "cancelled")
"""


def list_files(site):
    files = {file for file in site.folder.rglob("*") if "sqlite3" not in file.name}
    return {file for file in files if file.suffix != ".lock"}


@pytest.fixture
def site_with_an_upload(site):
    site.run("export_rates", "kirby")
    site.run("shell", "-c", AN_UPLOAD)
    (site.folder / "tmp").mkdir()
    site.environment["TMPDIR"] = str(site.folder / "tmp")
    return site


def test_a_backup_and_the_copy_before_a_restore_hold_none_of_it(site_with_an_upload, database_url):
    site = site_with_an_upload
    site.run("backup", str(site.folder / "backup"))
    site.run("restore", str(site.folder / "backup"), "--yes")
    for copy in (site.folder / "backup", *site.folder.glob("before-restore-*")):
        content = copy.read_bytes()
        if database_url:
            content = subprocess.check_output(["pg_restore", "--file=-", copy])
        assert b"Kirby" in content
        assert NAME.encode() not in content
        assert NAME.encode().hex().encode() not in content


@pytest.mark.parametrize("command", ["backup", "restore"])
def test_a_killed_backup_or_restore_leaves_no_file(site_with_an_upload, command):
    site = site_with_an_upload
    backup = str(site.folder / "backup")
    site.run("backup", backup)
    before = list_files(site)

    site.customize_python(KILLED_AT_A_WRITE)
    arguments = {"backup": [f"{backup}2"], "restore": [backup, "--yes"]}[command]
    assert site.attempt(command, *arguments).returncode == -9
    assert list_files(site) == before


def test_a_restore_killed_halfway_changes_nothing(site, postgresql_url):
    before = site.run("export_rates", "kirby")
    backup = str(site.folder / "backup")
    site.run("backup", backup)
    site.customize_python(
        "import os, psycopg; psycopg.Copy.write = lambda *given: os.kill(os.getpid(), 9)"
    )
    assert site.attempt("restore", backup, "--yes").returncode == -9
    assert site.run("export_rates", "kirby") == before


def test_a_large_upload_is_never_written_to_a_temporary_file(client, bundled, settings, tmp_path):
    settings.FILE_UPLOAD_TEMP_DIR = str(tmp_path / "cannot be written, since it does not exist")
    client.force_login(User.objects.create_superuser("boss"))
    address = f"/admin/rates/utility/{Utility.objects.get(slug='kirby').pk}/accounts/"
    assert client.post(address, {"file": BytesIO(bytes(12 << 20))}).status_code == 302
    assert b"limit of 50 MB" in client.post(address, {"file": BytesIO(bytes(59 << 20))}).content
    assert client.post(address, {"file": BytesIO(bytes(61 << 20))}).status_code == 413


def test_postgresql_logs_none_of_it_even_when_it_logs_every_statement(site, postgresql_url):
    rows = [exports.HEADINGS, *exports.bills(NAME, "99.99")]
    with psycopg.connect(postgresql_url, autocommit=True) as database:
        database.execute(
            f"ALTER DATABASE {urlsplit(postgresql_url).path[1:]} SET log_statement='all'"
        )
        log_size = "SELECT size FROM pg_stat_file('/proc/self/fd/2')"
        (start,) = database.execute(log_size).fetchone()

        clerk = Clerk(site.start().ready())
        run = clerk.upload_accounts(delimited(rows).encode())
        assert NAME in clerk.wait_for_run(run)
        clerk.submit(run, code_0="residential")
        clerk.wait_for_run(run)
        assert NAME in clerk.read(run + "list/mistake/")
        found = clerk.submit(run + "account/", account=NAME)
        assert f"Account {NAME}" in clerk.read(found)

        # A failed statement is always logged.
        database.execute("ALTER TABLE staff_runfile RENAME TO gone")
        assert "staff_runfile" in site.attempt("shell", "-c", AN_UPLOAD).stderr

        read_log = "SELECT pg_read_binary_file('/proc/self/fd/2', %s, 100000000)"
        (log,) = database.execute(read_log, [start]).fetchone()

    # Other tests share the server, but only this database logs what succeeds.
    assert b"COPY staff_runfile" in log
    assert NAME.encode() not in log
    assert NAME.encode().hex().encode() not in log
    assert b"\\x" + gzip.compress(b"")[:3].hex().encode() not in log


def test_a_long_reader_does_not_stall_writers_while_a_file_is_deleted(sqlite_file, site):
    site.run("export_rates", "kirby")
    with closing(sqlite3.connect(sqlite_file, isolation_level=None)) as report_tool:
        report_tool.execute("BEGIN")
        report_tool.execute("SELECT * FROM rates_utility").fetchall()
        site.run("shell", "-c", AN_UPLOAD)

        # A checkpoint that waited for the reader would hold the write lock for 20 seconds.
        command = site.command("shell", "-c", FINISH_IT)
        with (
            subprocess.Popen(command, env=site.environment) as ending,
            closing(sqlite3.connect(sqlite_file, timeout=8, isolation_level=None)) as writer,
        ):
            while ending.poll() is None:
                writer.execute("UPDATE rates_installation SET id = id")
                time.sleep(0.1)
    assert ending.returncode == 0
