import gzip
import json
import re
import shutil

import brotli
import pytest

from tests.sites import Clerk, Site
from tests.support import CEDAR_HILL, bundled_file, kirby_a_dollar_more, kirby_with_a_draft


@pytest.mark.first_start
def test_two_servers_start_together_share_changes_and_a_restart_undoes_nothing(site, static_files):
    apart = site.folder / "other-machine"
    shutil.copytree(static_files, apart / "static")
    # On PostgreSQL they share nothing but the database.
    elsewhere = {"SEWERBILL_DATA": str(apart)} if site.environment["DATABASE_URL"] else {}
    servers = [site.start(), site.start(**elsewhere)]
    assert [server.ready().kirby_total() for server in servers] == ["36.66", "36.66"]
    assert "".join(server.log.read_text() for server in servers).count("Password:") == 1

    site.run("import_rates", site.file(kirby_a_dollar_more()), "--replace")
    assert [server.kirby_total() for server in servers] == ["37.66", "37.66"]
    taken = site.attempt("serve", "--port", servers[0].url.rpartition(":")[2])
    assert (taken.returncode, "Cannot listen" in taken.stderr) == (1, True)

    site.run(
        "shell",
        "-c",
        "from rates.models import Utility; Utility.objects.get(slug='garland').delete()",
    )
    restarted = site.start().ready()
    assert restarted.kirby_total() == "37.66"
    assert restarted.get("/garland/")[0] == 404
    assert "Password:" not in restarted.log.read_text()


def test_a_schedule_published_through_one_server_shows_on_the_others_next_request(site):
    one, other = site.start().ready(), site.start().ready()
    assert other.kirby_total() == "36.66"
    site.run("import_rates", site.file(kirby_with_a_draft()), "--replace")
    assert other.kirby_total() == "36.66"
    Clerk(one).publish_the_draft()
    assert other.kirby_total() == "37.66"


def test_a_first_load_is_light_cached_for_good_and_leaves_no_readings_in_the_log(site):
    server = site.start().ready()
    for language in ("en", "es"):
        path = f"/cedar-hill/?{CEDAR_HILL}&billed=50&last_average=5000&lang={language}"
        _, page, headers = server.get(path, **{"Accept-Encoding": "gzip"})
        weight = len(page) + len(bytes(headers))
        assets = re.findall(r'"(/static/[^"]+)"', gzip.decompress(page).decode())
        for asset in assets:
            _, body, headers = server.get(asset, **{"Accept-Encoding": "gzip"})
            weight += len(body) + len(bytes(headers))
            assert "immutable" in headers["Cache-Control"]
        assert (len(assets), weight <= 40_000) == (4, True), weight
    assert b"htmx" in brotli.decompress(server.get(assets[2], **{"Accept-Encoding": "br"})[1])
    assert server.get("/admin/login/")[0] == 200
    for path in ("/nowhere/?use=13345", "/api/v1/utilities/kirby/estimate/?use=13345"):
        server.get(path)
    server.get("/kirby/?use=13345", Host="stranger.example")
    assert "13345" not in server.log.read_text()


def test_a_city_can_start_with_no_bundled_utilities(site):
    site.start(SEWERBILL_BUNDLED="0").ready()
    server = site.start().ready()
    assert json.loads(server.get("/api/v1/utilities/")[1]) == {"utilities": []}
    assert b"No rates have been published" in server.get("/")[1]


def test_with_the_https_settings_the_deploy_check_is_clean(site):
    assert "no issues" in site.run(
        "check", "--deploy", "--fail-level", "WARNING", SEWERBILL_HTTPS="1"
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://clerk:hunter2@db/rates"),
        ("DATABASE_URL", "hunter2"),
        ("SECRET_KEY", "hunter2"),
        ("DEBUG", "maybe"),
        ("ALLOWED_HOSTS", "https://sewer.example.gov"),
        ("SEWERBILL_UPLOADS_PER_MINUTE", "-1"),
        ("SEWERBILL_PATH", "https://www.example.gov/sewer"),
        ("SEWERBILL_PATH", "/sewer/../admin"),
        ("SEWERBILL_WORKERS", "0"),
        ("SEWERBILL_PROXIES", "nginx"),
        ("SEWERBILL_DATA", "/dev/null/data"),
    ],
)
@pytest.mark.slow
def test_a_bad_setting_stops_start_up_and_is_named(tmp_path, name, value):
    done = Site(tmp_path, "").attempt("serve", **{name: value})
    assert done.returncode == 1
    assert name in done.stderr
    assert "Traceback" not in done.stderr
    assert "hunter2" not in done.stderr


def test_commands_write_accents_in_an_ascii_terminal(site):
    file = site.file(bundled_file("kirby") | {"name": "Cañon City"})
    assert "Cañon City" in site.run("import_rates", file, PYTHONIOENCODING="ascii")
    assert "Cañon City" in site.run("export_rates", "kirby", PYTHONIOENCODING="ascii")
