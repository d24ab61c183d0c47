"""A user with too few rights, and a server that restarts during a run."""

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
tasks.{step} = lambda *given: (restart(), step(*given))[1]
run = AccountRun.objects.create(utility=Utility.objects.get(slug="kirby"), day="2026-01-01")
run.add_file("upload", gzip.compress(b"account_id,average\\n1,4330"))
tasks.bill_accounts.call(run.pk)
run.refresh_from_db()
print(run.state, run.files.filter(name="upload").count(), run.message)
"""


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ("write_accounts", "done 0"),
        ("report_of", "failed 0 The database was restarted or could not save"),
    ],
)
def test_a_run_outlasts_a_restart_or_says_to_upload_again(site, postgresql_url, step, expected):
    site.run("export_rates", "kirby")
    outcome = site.run("shell", "-v0", "-c", RUN_WITH_A_RESTART.format(step=step))
    assert outcome.startswith(expected)
    assert ("Upload the file again" in outcome) == ("failed" in expected)


@pytest.mark.first_start
def test_a_user_who_does_not_own_the_database_is_told_the_statement_that_fixes_it(
    site, postgresql_url
):
    address = urlsplit(postgresql_url)
    user = f"clerk_{uuid4().hex}"
    its_address = address._replace(netloc=f"{user}:secret@{address.hostname}:{address.port}")
    site.environment["DATABASE_URL"] = its_address.geturl()
    with psycopg.connect(postgresql_url, autocommit=True) as administrator:
        administrator.execute(f"CREATE USER {user} PASSWORD 'secret'")
        administrator.execute("REVOKE CREATE ON SCHEMA public FROM PUBLIC")
        try:
            refusal = site.attempt("export_rates", "kirby").stderr
            assert "permission denied for schema public" in refusal
            assert "restore" not in refusal

            administrator.execute(refusal.partition("run: ")[2])
            assert "Kirby" in site.run("export_rates", "kirby")
        finally:
            administrator.execute(f"REASSIGN OWNED BY {user} TO CURRENT_USER")
            administrator.execute(f"DROP USER {user}")
