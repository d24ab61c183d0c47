"""Whatever a resident does inside the city's frame, the browser is allowed to show the result."""

import html
import json
import re
from urllib.parse import urljoin, urlsplit

import pytest
from django.db import OperationalError

from tests.support import DATA, KIRBY, bundled_file, link_in, load

CITY = "https://www.example.gov"


def frame_ancestors(response):
    allowed = re.search(r"frame-ancestors ([^;]+)", response["Content-Security-Policy"])[1]
    assert ("X-Frame-Options" in response) == (allowed == "'none'")
    return allowed


@pytest.fixture
def kirby(bundled):
    every_key = json.loads((DATA / "every-key.json").read_bytes())
    load(
        bundled_file("kirby") | {"embed_origins": [CITY], "bill_picture": every_key["bill_picture"]}
    )


def fail_with(error):
    def fail(_slug):
        raise error

    return fail


def test_every_link_stays_in_the_frame_or_opens_a_new_tab(client, kirby, christmas_eve):
    waiting = [f"/kirby/{route}?{KIRBY}&billed=50&embed=1" for route in ("", "notice/", "nowhere/")]
    seen = set()
    new_tabs = []
    while waiting:
        address = waiting.pop()
        if urlsplit(address).path in seen:
            continue
        seen.add(urlsplit(address).path)
        response = client.get(address, follow=True)
        if "attachment" in response.get("Content-Disposition", ""):
            continue
        assert frame_ancestors(response) == CITY, address
        for link, rest in re.findall(r'<a [^>]*href="([^"#]+)"([^>]*)>', response.content.decode()):
            if 'target="_blank"' in rest:
                new_tabs.append(link)
            elif not link.startswith("mailto:"):
                waiting.append(urljoin(address, html.unescape(link)))
    assert len(seen) > 8
    assert any(link.startswith("/bill-") for link in new_tabs)


@pytest.mark.parametrize(
    ("error", "status", "allowed"), [(OperationalError, 503, "*"), (KeyError, 500, CITY)]
)
def test_an_error_shows_in_the_frame_and_offers_the_same_bill_again(
    client, kirby, monkeypatch, error, status, allowed
):
    client.raise_request_exception = False
    monkeypatch.setattr("calculator.urls.published_listing", fail_with(error))
    monkeypatch.setattr("sewerbill.outage.connection.close", lambda: None)
    response = client.get(f"/kirby/?{KIRBY}&embed=1")
    assert (response.status_code, frame_ancestors(response)) == (status, allowed)
    assert link_in(response, "Try again") == f"?{KIRBY}&embed=1"


def test_a_refused_upload_shows_in_the_frame(client, kirby):
    response = client.post("/kirby/history/?embed=1", **{"sewerbill.refusal": "busy"})
    assert (response.status_code, frame_ancestors(response)) == (503, CITY)
    assert link_in(response, "Try again") == "?embed=1"


@pytest.mark.parametrize(
    ("address", "allowed"),
    [
        ("/kirby/nowhere/?embed=1", CITY),
        ("/kirby/nowhere/", "'none'"),
        ("/garland/nowhere/?embed=1", "'none'"),
        ("/deleted-town/?embed=1", "*"),
        ("/deleted-town/", "'none'"),
    ],
)
def test_any_site_may_frame_an_error_only_where_no_list_can_be_known(
    client, kirby, address, allowed
):
    assert frame_ancestors(client.get(address)) == allowed
