"""Scripts on other sites may read the API, and nothing else."""

import pytest
from django.db import OperationalError

from tests.support import KIRBY

HEADER = "Access-Control-Allow-Origin"


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("utilities/", 200),
        ("utilities", 301),
        ("openapi.json", 200),
        (f"utilities/kirby/estimate/?{KIRBY}", 200),
        ("utilities/kirby/estimate/", 422),
        ("utilities/nowhere/", 404),
        ("nothing/here/at/all/", 404),
    ],
)
def test_every_get_answer_allows_any_origin(client, bundled, path, status):
    response = client.get(f"/api/v1/{path}")
    assert (response.status_code, response[HEADER]) == (status, "*")
    assert not response.cookies


def test_so_do_an_outage_and_a_wrong_host(client, db, monkeypatch):
    def fail(_slug):
        raise OperationalError

    monkeypatch.setattr("calculator.api.routes.published_utility", fail)
    monkeypatch.setattr("sewerbill.outage.connection.close", lambda: None)
    for host, status in (("localhost", 503), ("stranger.example", 400)):
        response = client.get("/api/v1/utilities/kirby/", HTTP_HOST=host)
        assert (response.status_code, response[HEADER]) == (status, "*")


def test_pages_the_admin_and_uploads_do_not(client, bundled):
    assert HEADER not in client.get("/kirby/")
    assert HEADER not in client.get("/admin/login/")
    assert HEADER not in client.post("/api/v1/utilities/kirby/history/")
