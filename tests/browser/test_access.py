"""Each kind of resident page, in both languages and colour schemes, on the narrowest phone."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests import histories
from tests.support import CEDAR_HILL, CEDAR_HILL_READINGS, CEDARBURG, GARLAND, KIRBY

PAGES = [
    "/?",
    "/nowhere/?",
    "/garland/?",
    f"/cedar-hill/?{CEDAR_HILL}&billed=63.10&last_average=5000",
    f"/cedar-hill/?{CEDAR_HILL_READINGS}",
    "/cedar-hill/?entry=readings&read_start=4,5&date=never",
    f"/cedarburg/?{CEDARBURG}&date=2020-02-15&embed=1",
    f"/garland/?{GARLAND}&date=2021-11-15&use=1000000000&customer=apartment&units=10000",
    "/kirby/?use_dec=4.5&projection=1",
    f"/kirby/review/?{KIRBY}&billed=50",
    "/cedar-hill/rates/?",
    "/garland/rates/?",
    "/cedar-hill/history/?",
]


def faults_of(page):
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    results = Axe().run(page)
    faults = [results.generate_report()] if results.violations_count else []
    if page.evaluate("document.documentElement.scrollWidth") > 320:
        faults.append("scrolls sideways")
    return [f"{page.url}: {fault}" for fault in faults]


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("language", ["en", "es"])
def test_axe_finds_nothing_and_nothing_scrolls_sideways(page, context, language, scheme):
    page.set_viewport_size({"width": 320, "height": 640})
    page.emulate_media(color_scheme=scheme)
    faults = []
    for path in PAGES:
        page.goto(f"{path}&lang={language}")
        assert page.locator("html").get_attribute("lang") == language
        faults += faults_of(page)
    for pasted in ("no table", histories.as_the_notice_prints_them()):
        page.locator("textarea").fill(pasted)
        with page.expect_navigation():
            page.locator("form[method=post] button").click()
        faults += faults_of(page)
    assert not faults, "\n".join(faults)
    assert context.cookies() == []
