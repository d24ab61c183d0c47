"""The calculator and the block of rates, inside a city's own page."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.db import OperationalError
from playwright.sync_api import expect

from tests.browser.actions import calculate, follow, type_in
from tests.staff.forms import utility_address
from tests.support import KIRBY, bundled_file, load


@pytest.fixture
def city_site(tmp_path):
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_only_a_listed_site_can_embed_the_calculator(page, live_server, city_site, tmp_path):
    load(bundled_file("kirby") | {"embed_origins": [city_site], "accent": "#005a30"})
    frames = (
        f'<iframe id="{slug}" height="700" src="{live_server.url}/{slug}/?embed=1"></iframe>'
        for slug in ("kirby", "fountain")
    )
    (tmp_path / "index.html").write_text("".join(frames))
    page.goto(city_site)
    kirby = page.frame_locator("#kirby")
    calculate(kirby, KIRBY, "$36.66")
    expect(kirby.locator("#total")).to_have_css("color", "rgb(0, 90, 48)")
    expect(kirby.locator("header, footer")).to_have_count(0)
    expect(page.frame_locator("#fountain").locator("#estimate")).to_have_count(0)


def test_the_snippets_frame_follows_its_page_and_hears_only_heights(
    clerk, live_server, city_site, tmp_path
):
    load(bundled_file("kirby") | {"embed_origins": ["https://www.example.gov", city_site]})
    clerk.goto(utility_address("kirby", "website/"))
    listener = "<script>heard = []; onmessage = (event) => heard.push(event.data)</script>"
    snippet = clerk.locator("#snippet").inner_text()
    (tmp_path / "index.html").write_text(f"<!doctype html>{listener}{snippet}")
    clerk.set_viewport_size({"width": 375, "height": 600})
    clerk.goto(city_site)
    kirby, heights = clerk.frame_locator("iframe"), set()

    def fits():
        height = kirby.locator("html").evaluate("(page) => Math.ceil(page.offsetHeight)")
        clerk.wait_for_function(f"Math.abs(document.querySelector('iframe').height - {height}) < 2")
        heights.add(height)

    fits()
    calculate(kirby, KIRBY, "$36.66")
    fits()
    kirby.get_by_role("link", name="I just moved in").click()
    expect(kirby.locator("h1")).to_contain_text("moved in")
    fits()
    expect(kirby.locator("h1")).to_be_in_viewport()
    assert len(heights) == 3
    assert {key for data in clerk.evaluate("heard") for key in data} == {
        "sewerbillHeight",
        "isNewPage",
    }


def test_an_outage_shows_in_the_frame_and_trying_again_keeps_the_bills(
    page, live_server, city_site, tmp_path, monkeypatch
):
    def fail(_slug):
        raise OperationalError

    load(bundled_file("kirby") | {"embed_origins": [city_site]})
    frame = f'<iframe height="700" src="{live_server.url}/kirby/?embed=1&{KIRBY}"></iframe>'
    (tmp_path / "index.html").write_text(frame)
    kirby = page.frame_locator("iframe")
    with monkeypatch.context() as outage:
        outage.setattr("calculator.urls.published_listing", fail)
        page.goto(city_site)
        expect(kirby.locator("h1")).to_have_text("The calculator is unavailable right now")
    kirby.get_by_role("link", name="Try again").click()
    expect(kirby.locator("#total")).to_have_text("$36.66")


def test_the_copied_block_pastes_as_tables_or_as_html(clerk, city_site, tmp_path):
    clerk.locator("#utility-kirby").click()
    follow(clerk, "Your website")
    clerk.get_by_role("button", name="Copy the block").click()
    expect(clerk.locator("#block [role=status]")).to_have_text("Copied.")

    (tmp_path / "index.html").write_text("<div contenteditable>.</div><textarea></textarea>")
    clerk.goto(city_site)
    for editor in ("div[contenteditable]", "textarea"):
        clerk.locator(editor).press("ControlOrMeta+v")
    expect(clerk.locator("table tfoot")).to_contain_text("$36.66")
    assert "<td>$36.66</td>" in clerk.locator("textarea").input_value()


@pytest.mark.parametrize("failure", ["offline", "proxy"])
def test_the_form_stays_when_the_site_cannot_be_reached(page, failure):
    is_down = False

    def answer(route):
        if not is_down:
            route.continue_()
        elif failure == "offline":
            route.abort()
        else:
            route.fulfill(status=502, body="Bad Gateway")

    # A route that is added to an open page can miss a request that is sent right after it.
    page.route("**/kirby/?*", answer)
    page.goto("/kirby/?embed=1")
    type_in(page, "use_dec=3000&use_jan=5000&use_feb=5000")
    is_down = True
    page.keyboard.press("Enter")
    expect(page.get_by_text("could not be reached")).to_be_in_viewport()

    is_down = False
    page.get_by_role("button", name="Calculate", exact=True).click()
    expect(page.locator("#total")).to_have_text("$36.66")
