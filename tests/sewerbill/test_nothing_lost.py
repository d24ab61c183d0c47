import gzip
import json
import os
import signal
import sqlite3
import subprocess
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.sites import Clerk
from tests.support import (
    DATA,
    KIRBY,
    PASSWORD,
    ROOT,
    bundled_file,
    kirby_a_dollar_more,
    kirby_with_a_draft,
)

RELEASES = sorted((DATA / "released").iterdir())

# Dies, with no chance to clean up, just after the row that is named has been written.
KILLED_AFTER = """
import os, signal
from django.db.models.signals import post_save
from rates import models
def die(**_): os.kill(os.getpid(), signal.SIGKILL)
post_save.connect(die, sender=models.{model})
"""
IMPORT = """
from django.core.management import call_command
call_command("import_rates", {file!r}, "--replace")
"""
PUBLISH = """
import re
from django.contrib.auth.models import User
from django.test import Client
client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.create_superuser("boss"))
review = f"/admin/rates/draft/{models.Draft.objects.get().pk}/review/"
page = client.get(review).content.decode()
names = ("accept", "seen_revision")
form = {name: re.findall(f'name="{name}" value="(.*?)"', page) for name in names}
client.post(client.post(review, form | {"outcome": "publish"})["Location"], {"do": 1})
"""


def test_a_process_killed_during_an_import_or_a_publish_leaves_the_old_rates_whole(site):
    site.run("import_rates", site.file(kirby_with_a_draft()))
    before, server = site.run("export_rates", "kirby"), site.start().ready()
    importing = IMPORT.format(file=site.file(kirby_a_dollar_more()))
    for model, act in (("Charge", importing), ("Schedule", PUBLISH)):
        killed = site.attempt("shell", "-c", KILLED_AFTER.format(model=model) + act)
        assert killed.returncode == -signal.SIGKILL, killed.stderr
        assert site.run("export_rates", "kirby") == before
        assert server.kirby_total() == "36.66"


def test_a_backup_is_made_and_restored_while_the_site_runs(site):
    server, backup = site.start().ready(), str(site.folder / "backup")
    before = site.run("export_rates", "kirby")
    site.run("backup", backup)
    assert (site.folder / "backup").stat().st_mode & 0o077 == 0, "only its owner can read it"
    site.run("import_rates", site.file(kirby_a_dollar_more()), "--replace")
    assert "already exists" in site.attempt("backup", backup).stderr
    assert "not a backup" in site.attempt("restore", site.file({}), "--yes").stderr
    assert "--yes" in site.attempt("restore", backup).stderr
    assert server.kirby_total() == "37.66"

    site.run("restore", backup, "--yes")
    assert server.kirby_total() == "36.66"
    assert site.run("export_rates", "kirby") == before
    site.run("restore", str(next(site.folder.glob("before-restore-*"))), "--yes")
    assert server.kirby_total() == "37.66"


def contents(site, url):
    """Every table, row, key, index and counter, as the database's own tools give them."""
    if not url:
        with closing(sqlite3.connect(site.folder / "sewerbill.sqlite3")) as file:
            return sorted(file.iterdump())
    dump = subprocess.check_output(["pg_dump", "--no-owner", url], text=True)
    # PostgreSQL spells a check anew each time that it reads one.
    return sorted(
        line.split(" CHECK ")[0] for line in dump.splitlines() if not line.startswith("\\")
    )


def test_a_restored_database_is_the_one_backed_up_and_takes_changes(site, database_url):
    site.run("import_rates", site.file(bundled_file("kirby")))
    backup, before = str(site.folder / "backup"), contents(site, database_url)
    site.run("backup", backup)
    site.run("restore", backup, "--yes")
    assert contents(site, database_url) == before
    site.run("import_rates", site.file(kirby_a_dollar_more()), "--replace")
    assert '"20.64"' in site.run("export_rates", "kirby")


def test_while_the_database_is_away_pages_say_so_and_then_recover(site, database_url):
    server = site.start().ready()
    assert server.kirby_total() == "36.66"
    with database_away(site, database_url):
        assert server.get("/healthz")[0] == 200
        assert server.get("/readyz")[0] == 503
        for path in ("/", f"/kirby/?{KIRBY}", "/api/v1/utilities/"):
            status, body, _headers = server.get(path)
            assert (status, b"unavailable" in body) == (503, True), path
    assert [server.kirby_total() for _ in range(8)] == ["36.66"] * 8


@contextmanager
def database_away(site, url):
    if not url:  # SQLite cannot be stopped, so its tables go missing instead
        with closing(
            sqlite3.connect(site.folder / "sewerbill.sqlite3", isolation_level=None)
        ) as file:
            tables = ("rates_utility", "django_migrations")
            file.executescript(
                "".join(f"ALTER TABLE {table} RENAME TO x{table};" for table in tables)
            )
            yield
            file.executescript(
                "".join(f"ALTER TABLE x{table} RENAME TO {table};" for table in tables)
            )
        return
    name = urlsplit(url).path[1:]
    with psycopg.connect(os.environ["DATABASE_URL"], autocommit=True) as server:
        server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        server.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s",
            [name],
        )
        yield
        server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
@pytest.mark.first_start
def test_a_released_database_and_rate_file_open_whole(site, database_url, release):
    backup = site.folder / "backup"
    backup.write_bytes(
        gzip.decompress((release / f"{'postgresql' if database_url else 'sqlite'}.gz").read_bytes())
    )
    site.run("restore", str(backup), "--yes")
    released = (release / "every-key.json").read_bytes()
    from_database = site.run("export_rates", "every-key")
    site.run("import_rates", str(release / "every-key.json"), "--replace")
    for exported in (from_database, site.run("export_rates", "every-key")):
        assert_holds(json.loads(exported), json.loads(released))
    assert "FAIL" not in site.run("check_examples")
    people = """
from django.contrib.auth.models import User
from rates.models import Charge
editor = User.objects.get(username="editor")
print(editor.utilities.get().slug, editor.groups.get())
print(Charge.history.filter(history_who="editor").count())
print(*(model.objects.count() for model in (Logo, ExportMapping, StaticToken)))
print(BillingAccess.objects.count(), User.objects.filter(groups__name="Look-up only").count())
print(ExportMapping.objects.filter(keep=["Name"], more_billed=["Volume"]).count())
"""
    version = tuple(map(int, release.name.split(".")))
    counts = [str(int(version >= (1, 1, 0)))] * 3 + [str(int(version >= (1, 3, 0)))] * 3
    assert site.run("shell", "-v0", "-c", people).split() == ["kirby", "Editors", "2", *counts]
    server = site.start().ready()
    assert server.kirby_total() == "36.66"
    site.run("import_rates", site.file(kirby_a_dollar_more()), "--replace")
    assert server.kirby_total() == "37.66"


@pytest.mark.first_start
def test_a_released_plan_amendment_and_stale_correction_become_drafts(site, database_url):
    samples = DATA / "drafts-1.2.0"
    backup = site.folder / "backup"
    packed = samples / ("postgresql.gz" if database_url else "sqlite.gz")
    backup.write_bytes(gzip.decompress(packed.read_bytes()))
    site.run("restore", str(backup), "--yes")
    for slug in ("kirby", "fountain", "cedar-hill"):
        released = json.loads((samples / f"{slug}.json").read_bytes())
        assert_holds(json.loads(site.run("export_rates", slug)), released)

    account = ("--no-input", "--username=admin", "--email=")
    site.run("createsuperuser", *account, DJANGO_SUPERUSER_PASSWORD=PASSWORD)
    server = site.start().ready()
    clerk = Clerk(server, PASSWORD)

    def review(schedule):
        """Open a draft's review by the address that one of its schedules had."""
        return clerk.read(f"/admin/rates/schedule/{schedule}/review/")

    def publish(schedule, outcome):
        page = clerk.find_link(f"/admin/rates/schedule/{schedule}/review/", r"/draft/\d+/")
        clerk.submit(clerk.submit(f"{page}review/", outcome=outcome), do="1", reason="As voted")

    def ask(slug, query):
        return json.loads(server.get(f"/api/v1/utilities/{slug}/estimate/?{query}")[1])

    assert "Review: 3-year plan from October 1, 2090" in review(9)
    assert "Review: Rates from January 1, 2095" in review(11)
    publish(9, "publish")
    assert ask("kirby", KIRBY.replace("2023-04-15", "2092-10-01"))["total"] == "41.21"

    assert "Amends the rates from March 1, 2092." in review(15)
    publish(15, "propose")
    # The amendment has 7.79 per 1,000 gallons and a base of 7.82, where the proposal had 7.97.
    plan = ask("fountain", "average=4000&include=plan")["plan"]
    assert [step["total"] for step in plan] == ["36.03", "37.83", "38.98"]

    assert "Someone changed these rates" in review(18)
    conflicts = clerk.find_link("/admin/rates/schedule/18/review/", "/edit/conflicts/#panel")
    assert "$11.60" in clerk.read(conflicts)
    history = clerk.read("/admin/rates/schedule/1/history/")
    assert ("The base rate was mistyped" in history, "$11.60" in history) == (True, True)


def test_the_current_sample_has_every_key():
    schema = json.loads((ROOT / "docs" / "rate-file.schema.json").read_bytes())
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    sample = (DATA / "every-key.json").read_text("utf-8")
    assert [key for key in sorted(keys) if f'"{key}":' not in sample] == []


def assert_holds(later, earlier):
    """A later release may add keys, and must keep every earlier one."""
    if isinstance(earlier, dict):
        for key, value in earlier.items():
            assert_holds(later[key], value)
    elif isinstance(earlier, list):
        for pair in zip(later, earlier, strict=True):
            assert_holds(*pair)
    else:
        assert later == earlier
