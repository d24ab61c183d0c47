"""Each kind of resident page, in both languages and color schemes, on the narrowest phone."""

import pytest

from tests import histories
from tests.browser.actions import RULES_OF_APPEARANCE, faults_of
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
    "/kirby/check/?",
    "/cedar-hill/check/?billed=89.35&last_billed=41.23",
    "/kirby/leak/?charge=next&use_dec=20000&leak=dec",
    "/kirby/winter/?moved_in=12/10/2026",
    "/cedar-hill/new/request/?moved_in=12/10/2026&own_1=3000",
    "/kirby/check/?use_dec=4000&use_jan=12000&use_feb=4000&billed=48.61&last_billed=34.97",
    "/garland/winter/?use_dec=4000",
    "/cedar-hill/new/?moved_in=12/10/2026",
    "/kirby/leak/?use_dec=4000&use_jan=15000&use_feb=14000",
    "/kirby/leak/request/?use_dec=4000&use_jan=15000&use_feb=14000",
    f"/kirby/review/?{KIRBY}&billed=50",
    "/cedar-hill/rates/?",
    "/garland/rates/?",
    "/garland/notice/?",
    "/kirby/privacy/?",
    "/kirby/accessibility/?",
    "/cedar-hill/history/?",
]


def list_faults_in_each_view(page, language):
    # 320 px is also a 640 px window at 200% zoom.
    page.set_viewport_size({"width": 320, "height": 640})
    page.emulate_media(color_scheme="light")
    faults = faults_of(page)

    page.emulate_media(color_scheme="dark")
    if language == "es":
        return faults + faults_of(page, RULES_OF_APPEARANCE)
    # A desktop shows the tabs, which a phone does not, so every rule is run again.
    page.set_viewport_size({"width": 1280, "height": 640})
    return faults + faults_of(page)


@pytest.mark.parametrize("language", ["en", "es"])
def test_axe_finds_nothing_and_nothing_scrolls_sideways(page, context, language):
    faults = []
    for path in PAGES:
        page.goto(f"{path}&lang={language}")
        assert page.locator("html").get_attribute("lang") == language
        faults += list_faults_in_each_view(page, language)
    for pasted in (
        "no table",
        "Dec 2022,3000,700\nJan 2023,5000,800\nFeb 2023,4000,900",
        histories.as_the_notice_prints_them(),
        "Month,Gallons\nDec 2022,3000\nJan 2023,5000\nFeb 2023,4000\nMar 2023,?\nTotal,12000",
    ):
        page.locator("textarea").fill(pasted)
        with page.expect_navigation():
            page.locator("form[method=post] button").last.click()
        faults += list_faults_in_each_view(page, language)
    assert not faults, "\n".join(faults)
    assert context.cookies() == []


# Each gives a list of what is cut off, spills out of its box, or overlaps.
CUT_OFF = """() => [...document.querySelectorAll("input[type=text], summary, .winters a")]
    .filter((part) => part.scrollWidth > part.clientWidth + 1
        || part.scrollHeight > part.clientHeight + 1)
    .map((part) => part.id || part.textContent)"""
OVERLAPPING = """() => {
    const labels = [...document.querySelectorAll("svg text")];
    const box = (label) => label.getBoundingClientRect();
    const touch = (a, b) => a.left < b.right && b.left < a.right
        && a.top < b.bottom - 4 && b.top < a.bottom - 4;
    return labels
        .filter((one) => labels.some((other) => other !== one && touch(box(one), box(other))))
        .map((one) => one.textContent);
}"""


@pytest.mark.parametrize("language", ["en", "es"])
def test_nothing_is_cut_off_or_overlaps_on_the_narrowest_phone(page, language):
    page.set_viewport_size({"width": 320, "height": 640})
    readings = CEDAR_HILL_READINGS.replace("802345", "802,345").replace("2020-10-12", "10/12/2020")
    for path in (
        f"/cedar-hill/?{readings}&reshape=1",
        f"/cedar-hill/?{CEDAR_HILL}",
        f"/cedarburg/?{CEDARBURG}",
        "/cedarburg/?use_jan=15000&use_feb=17000&use_mar=17500&use_apr=17000&use_may=17000",
        "/garland/?use_dec=116000&use_jan=117000&use_feb=117500&use_mar=117000&unit=gal",
    ):
        page.goto(f"{path}&lang={language}")
        page.evaluate("document.querySelectorAll('.fold').forEach(part => part.open = true)")
        assert page.evaluate(CUT_OFF) == [], path
        assert page.evaluate(OVERLAPPING) == [], path
