"""A user with too few rights, and a server that restarts during a run."""

import os
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
import pytest

RUN_WITH_A_RESTART = """
import gzip, os, psycopg
from rates.models import Utility
from staff import tasks
from staff.models import AccountRun

def restart():
    with psycopg.connect(os.environ["DATABASE_URL"]) as server:
        others = "FROM pg_stat_activity WHERE datname = current_database()"
        server.execute(
            f"SELECT pg_terminate_backend(pid, 5000) {{others}} AND pid <> pg_backend_pid()"
        )

step = tasks.{step}
tasks.{step} = lambda *given, **named: (restart(), step(*given, **named))[1]
run = AccountRun.objects.create(utility=Utility.objects.get(slug="kirby"), day="2026-01-01")
AccountRun.objects.update(report={{"confirmed": {{}}}})
run.add_file("upload", gzip.compress(b"account_id,average\\n1,4330"))
tasks.bill_accounts.call(run.pk)
run.refresh_from_db()
print(run.state, run.files.filter(name="upload").count(), run.message)
"""


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ("compress_accounts_for_storage", "done 0"),
        (
            "save_column_mapping_for_utility",
            "failed 0 The database was restarted or could not save",
        ),
    ],
)
def test_a_run_outlasts_a_restart_or_says_to_upload_again(site, postgresql_url, step, expected):
    site.run("export_rates", "kirby")
    outcome = site.run("shell", "-v0", "-c", RUN_WITH_A_RESTART.format(step=step))
    assert outcome.startswith(expected)
    assert ("Upload the file again" in outcome) == ("failed" in expected)


@pytest.fixture
def ordinary_user(site, postgresql_url):
    """Makes the site connect as a user with no rights, and gives its name and an administrator."""
    address = urlsplit(postgresql_url)
    user = f"clerk_{uuid4().hex}"
    its_address = address._replace(netloc=f"{user}:secret@{address.hostname}:{address.port}")
    site.environment["DATABASE_URL"] = its_address.geturl()
    with psycopg.connect(postgresql_url, autocommit=True) as administrator:
        administrator.execute(f"CREATE USER {user} PASSWORD 'secret'")
        administrator.execute("REVOKE CREATE ON SCHEMA public FROM PUBLIC")
        yield user, administrator
        administrator.execute(f"REASSIGN OWNED BY {user} TO CURRENT_USER")
        administrator.execute(f"DROP OWNED BY {user}")
        administrator.execute(f"DROP USER {user}")


@pytest.mark.first_start
def test_a_user_who_does_not_own_the_database_is_told_how_to_fix_that(site, ordinary_user):
    _user, administrator = ordinary_user
    refusal = site.attempt("export_rates", "kirby").stderr
    assert "permission denied for schema public" in refusal
    assert "restore" not in refusal

    administrator.execute(refusal.partition("run: ")[2])
    assert "Kirby" in site.run("export_rates", "kirby")


@pytest.mark.first_start
def test_other_missing_rights_are_named_and_change_nothing(site, ordinary_user, postgresql_url):
    user, administrator = ordinary_user
    administrator.execute(f"GRANT CREATE ON SCHEMA public TO {user}")
    administrator.execute(f"REVOKE TEMPORARY ON DATABASE {administrator.info.dbname} FROM PUBLIC")
    server = site.start().ready()
    assert "GRANT TEMPORARY" in server.log.read_text()

    backup = str(site.folder / "backup")
    site.run("backup", backup)
    as_superuser = site.attempt("restore", backup, "--yes", DATABASE_URL=postgresql_url)
    assert f'belong to the user "{user}"' in as_superuser.stderr
    assert server.kirby_total() == "36.66"


def test_a_failed_connection_is_not_taken_for_damage(site, postgresql_url):
    site.run("export_rates", "kirby")
    backup = str(site.folder / "backup")
    site.run("backup", backup)
    busy = site.folder / "pg_dump"
    busy.write_text("#!/bin/sh\necho 'FATAL: too many connections for role' >&2; exit 1")
    busy.chmod(0o755)
    refusal = site.attempt("restore", backup, "--yes", PATH=f"{site.folder}:{os.environ['PATH']}")
    assert (refusal.returncode, "too many connections" in refusal.stderr) == (1, True)


def test_a_restore_gives_up_while_another_program_reads(site, postgresql_url):
    site.run("export_rates", "kirby")
    backup = str(site.folder / "backup")
    site.run("backup", backup)
    with psycopg.connect(postgresql_url) as report_tool:
        report_tool.execute("SELECT count(*) FROM staff_exportmapping")
        assert "Another program is using" in site.attempt("restore", backup, "--yes").stderr
