import gc
import os
import shutil
from contextlib import contextmanager
from datetime import datetime
from io import BytesIO
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
import pytest
from django.contrib.auth.models import Group, User
from filelock import FileLock
from hypothesis import HealthCheck, is_hypothesis_test, settings

from rates.installation import finish_first_set_up
from rates.models import Utility
from tests.sites import Site
from tests.support import PASSWORD

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

COMPRESS = "from sewerbill.static_files import prepare_static_files as go; go()"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Browsers, started servers and Hypothesis's searches are left out of `make test-quick`."""
    for test in items:
        starts_a_process = {"site", "browser"} & set(test.fixturenames)
        if starts_a_process or is_hypothesis_test(test.obj):
            test.add_marker("slow")


def pytest_collection_finish():
    """Keep the garbage collector from scanning every test and module, over and over."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def no_fraction_is_made_from_text():
    """See rates/engine/exported.py. The harm would otherwise surface in some later test."""
    yield
    assert b"\0"[0:1].hex() == "00"


@pytest.fixture(autouse=True)
def slow_work_is_not_taken_for_canceled(monkeypatch):
    """The worker's heartbeat has its own connection, which cannot see a test's uncommitted run.

    A site that a test starts is another process, and keeps its real heartbeat.
    """
    monkeypatch.setattr("staff.pulse._BEAT_SECONDS", 3600)


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """The bundled utilities are loaded once. Each test's own changes are rolled back."""
    with django_db_blocker.unblock():
        finish_first_set_up()


@pytest.fixture
def bundled(db):
    finish_first_set_up()  # a browser test empties the database when it ends


@pytest.fixture
def on_day(monkeypatch):
    """Sets today's date at every utility."""

    def move_to(day):
        class Clock(datetime):
            @classmethod
            def now(cls, zone=None):
                return datetime.fromisoformat(day)

        monkeypatch.setattr("rates.catalog.datetime", Clock)

    return move_to


@pytest.fixture
def christmas_eve(on_day):
    on_day("2026-12-24")


@pytest.fixture
def staff(bundled):
    """Makes a member of staff with a role, for these utilities."""

    def make(role, *slugs):
        user = User.objects.create_user(role.lower()[:-1], password=PASSWORD, is_staff=True)
        user.groups.add(Group.objects.get(name=role))
        user.utilities.set(Utility.objects.filter(slug__in=slugs))
        return user

    return make


@pytest.fixture
def estimate(client, bundled):
    """Asks the API for a bill, and checks the status."""

    def ask(slug, query, status=200):
        response = client.get(f"/api/v1/utilities/{slug}/estimate/?{query}")
        assert response.status_code == status, response.content
        return response.json()

    return ask


@pytest.fixture(scope="session")
def static_files(tmp_path_factory, worker_id):
    """Compressed once for all the workers, since each new site would spend seconds on it."""
    base = tmp_path_factory.getbasetemp()
    site = Site((base if worker_id == "master" else base.parent) / "static", "")
    with FileLock(f"{site.folder}.lock"):
        if not site.folder.exists():
            site.run("shell", "-c", COMPRESS)
    return site.folder / "static"


@contextmanager
def postgresql_database(template="template1"):
    """A new database beside the one that DATABASE_URL names. With SQLite, its address is blank."""
    shared = os.environ.get("DATABASE_URL", "")
    if not shared.startswith("postgres"):
        yield ""
        return
    name = f"test_{uuid4().hex}"
    with psycopg.connect(shared, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        yield urlsplit(shared)._replace(path=f"/{name}").geturl()
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    """A site with its tables and no rows, which other sites copy to save migrating."""
    with postgresql_database() as url:
        site = Site(tmp_path_factory.mktemp("migrated"), url)
        site.run("migrate", "--skip-checks")
        yield site


@pytest.fixture
def database_url(request, tmp_path):
    """Where a test is marked `first_start`, the database has no tables yet."""
    template = "template1"
    if not request.node.get_closest_marker("first_start"):
        migrated = request.getfixturevalue("migrated")
        template = urlsplit(migrated.environment["DATABASE_URL"]).path[1:]
        for file in migrated.folder.glob("sewerbill.sqlite3*"):
            shutil.copy(file, tmp_path)
    with postgresql_database(template) as url:
        yield url


@pytest.fixture
def postgresql_url(database_url):
    if not database_url:
        pytest.skip("This is about PostgreSQL, and runs in `make test-postgresql`.")
    return database_url


@pytest.fixture
def sqlite_file(database_url, tmp_path):
    if database_url:
        pytest.skip("This is about SQLite, and runs in `make test`.")
    return tmp_path / "sewerbill.sqlite3"


@pytest.fixture
def site(tmp_path, static_files, database_url):
    shutil.copytree(static_files, tmp_path / "static")
    site = Site(tmp_path, database_url)
    yield site
    for server in site.servers:
        server.stop()


@pytest.fixture
def send(client, bundled, settings):
    """Sends a usage history to the API, and checks the status."""
    settings.UPLOADS_PER_MINUTE = 0

    def post(slug, content, status=200, **options):
        field = {"text": content} if isinstance(content, str) else {"file": BytesIO(content)}
        response = client.post(f"/api/v1/utilities/{slug}/history/", field | options)
        assert response.status_code == status, response.json()
        return response.json()

    return post
