"""Slips that could happen anywhere in the site."""

import ast
import sys
from importlib import import_module
from ipaddress import ip_network

import pytest
from django.contrib import admin
from django.core.checks import run_checks
from django.core.management import call_command
from django.db import IntegrityError
from django.db.migrations.recorder import MigrationRecorder

from rates.models import Schedule, Utility
from sewerbill.proxy import apply_proxy_headers
from tests.support import ROOT

LAYERS = ["rates", "readers", "calculator", "staff", "sewerbill"]


def trees(package):
    return [(path, ast.parse(path.read_bytes())) for path in (ROOT / package).rglob("*.py")]


def imports(package):
    for path, tree in trees(package):
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield path, node.module


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    assert [(path, name) for path, name in imports(layer) if name.split(".")[0] in above] == []


def test_the_engine_stands_alone():
    allowed = {*sys.stdlib_module_names, "pydantic", "pydantic_core", "quicktions"}
    outside = {name for _, name in imports("rates/engine") if not name.startswith("rates.engine")}
    assert {name.split(".")[0] for name in outside} <= allowed


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_no_float_is_written_or_made(layer):
    for path, tree in trees(layer):
        for node in ast.walk(tree):
            assert not isinstance(getattr(node, "value", None), float), path
            assert getattr(getattr(node, "func", None), "id", "") != "float", path


def test_no_migration_is_missing(db):
    call_command("makemigrations", "--check", "--dry-run", verbosity=0)  # exits where one is


def test_the_database_refuses_two_published_schedules_for_a_day(bundled):
    kirby = Schedule.objects.get(utility__slug="kirby")
    with pytest.raises(IntegrityError):
        Schedule.objects.create(
            utility=kirby.utility, effective=kirby.effective, status="published"
        )


def test_healthz_needs_no_database(client):
    assert client.get("/healthz").status_code == 200


def test_readyz_needs_every_migration(client, db):
    assert client.get("/readyz").status_code == 200
    MigrationRecorder.Migration.objects.filter(app="rates").delete()
    assert client.get("/readyz").status_code == 503


@pytest.mark.parametrize("path", ["/kirby/", "/admin/login/", "/nowhere/"])
def test_headers_allow_nothing_unsafe_and_leak_no_address(client, bundled, path):
    response = client.get(path)
    assert "default-src 'self'" in response["Content-Security-Policy"]
    assert "unsafe" not in response["Content-Security-Policy"]
    assert response["Referrer-Policy"] == "strict-origin"


@pytest.mark.parametrize(
    ("peer", "forwarded", "get_client_address", "is_secure"),
    [
        ("192.0.2.1", "198.51.100.7", "192.0.2.1", False),
        ("10.0.0.1", "203.0.113.9, 198.51.100.7", "198.51.100.7", True),
        ("10.0.0.1", "10.0.0.9, 198.51.100.7:4711, 10.0.0.2", "198.51.100.7", True),
        # Some hosts append the site's own public address, which is then listed as a proxy.
        ("10.0.0.1", "198.51.100.7, 203.0.113.80", "198.51.100.7", True),
        ("::ffff:10.0.0.1", "[2001:db8::1]:443", "2001:db8::1", True),
        ("10.0.0.1", "198.51.100.7, nonsense", "10.0.0.1", True),
    ],
)
def test_forwarding_headers_count_only_from_a_listed_proxy(
    rf, settings, peer, forwarded, get_client_address, is_secure
):
    settings.TRUSTED_PROXIES = [ip_network("10.0.0.0/24"), ip_network("203.0.113.80")]
    request = rf.get(
        "/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded, HTTP_X_FORWARDED_PROTO="https"
    )
    apply_proxy_headers(lambda request: None)(request)
    assert (request.META["REMOTE_ADDR"], request.is_secure()) == (get_client_address, is_secure)


def test_djangos_own_checks_pass_with_the_admin_loaded():
    import_module("sewerbill.urls")
    assert admin.site.is_registered(Utility)
    assert run_checks() == []
