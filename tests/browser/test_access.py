"""Each kind of resident page, in both languages and colour schemes, on the narrowest phone."""

import re

import pytest

from rates.models import Utility
from tests import exports, histories
from tests.browser.actions import faults_of, follow, press
from tests.staff.forms import published
from tests.support import CEDAR_HILL, CEDAR_HILL_READINGS, CEDARBURG, GARLAND, KIRBY
from tests.tables import delimited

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


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("language", ["en", "es"])
def test_axe_finds_nothing_and_nothing_scrolls_sideways(page, context, language, scheme):
    # 320 px is also a 640 px window at 200% zoom. One pass is at a desk, for the tabs.
    is_desk = (language, scheme) == ("en", "dark")
    page.set_viewport_size({"width": 1280 if is_desk else 320, "height": 640})
    page.emulate_media(color_scheme=scheme)
    faults = []
    for path in PAGES:
        page.goto(f"{path}&lang={language}")
        assert page.locator("html").get_attribute("lang") == language
        faults += faults_of(page)
    for pasted in (
        "no table",
        "Dec 2022,3000,700\nJan 2023,5000,800\nFeb 2023,4000,900",
        histories.as_the_notice_prints_them(),
    ):
        page.locator("textarea").fill(pasted)
        with page.expect_navigation():
            page.locator("form[method=post] button").last.click()
        faults += faults_of(page)
    assert not faults, "\n".join(faults)
    assert context.cookies() == []


def test_axe_finds_nothing_on_the_admins_own_pages(clerk):
    clerk.set_viewport_size({"width": 360, "height": 740})
    rates, utility = (
        published("kirby"),
        f"/admin/rates/utility/{Utility.objects.get(slug='kirby').pk}/",
    )
    paths = [
        "/admin/",
        "/admin/second-factor/",
        "/admin/rates/utility/import/",
        f"{utility}accounts/",
    ]
    faults = []
    for path in (
        *paths,
        *(f"{rates}{page}/" for page in ("review", "withdraw", "history", "copy")),
    ):
        clerk.goto(path)
        faults += faults_of(clerk)
    clerk.get_by_label("First day").fill("4/1/2090")
    clerk.get_by_label("Raise every price").fill("20")
    press(clerk, "Make the draft")
    press(clerk, "Save and review")
    clerk.locator("#warnings").wait_for()
    faults += faults_of(clerk)
    clerk.goto(f"{utility}accounts/")
    export = {
        "name": "a.csv",
        "mimeType": "text/csv",
        "buffer": delimited(exports.planted()).encode(),
    }
    clerk.get_by_label("Account list").set_input_files(export)
    clerk.get_by_label("Date of the bills").fill("7/15/2026")
    clerk.get_by_label("Compare with").select_option(index=2)
    press(clerk, "Bill these accounts")
    clerk.get_by_label("Class code R1").select_option("residential")
    faults += faults_of(clerk)
    press(clerk, "Remember this, and bill the accounts")
    clerk.locator("#audit").wait_for()
    faults += faults_of(clerk)
    follow(clerk, "Open the council sheet")
    assert not faults + faults_of(clerk), "\n".join(faults)
    assert len(re.findall(rb"/Type\s*/Page\b", clerk.pdf(format="Letter"))) == 1
