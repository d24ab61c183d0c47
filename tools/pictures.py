"""Retakes the pictures in the docs, from a scratch site. They look best with Roboto installed."""

import os
import shutil
import subprocess
import tempfile
from datetime import date
from io import BytesIO
from secrets import token_urlsafe

from PIL import Image, ImageOps
from playwright.sync_api import Page, expect, sync_playwright

from tools.benchmarks.harness import MANAGE, ROOT, serving

_DOCS = ROOT / "docs"
_BILL = "/kirby/?use_dec=3000&use_jan=5000&use_feb=5000"
_LEAK = "/kirby/leak/?use_dec=4000&use_jan=15000&use_feb=14000"
# Kirby's example at 4% more a year.
_PLAN_TOTALS = ("38.11", "39.63", "41.21")
_GAP, _GROUND = 24, "#cfd6df"


def picture(page: Page, width: int, height: int) -> Image.Image:
    page.set_viewport_size({"width": width, "height": height})
    # Hiding the caret would add inline styles, which the site's security policy refuses.
    return Image.open(BytesIO(page.screenshot(caret="initial")))


def save(name: str, *pictures: Image.Image) -> None:
    """Side by side, in few enough colors to keep the repository small."""
    width = sum(each.width + _GAP for each in pictures) - _GAP
    sheet = Image.new("RGB", (width, max(each.height for each in pictures)), _GROUND)
    left = 0
    for each in pictures:
        sheet.paste(each, (left, 0))
        left += each.width + _GAP
    framed = ImageOps.expand(sheet, _GAP, _GROUND)
    framed.quantize(256, Image.Quantize.MAXCOVERAGE).save(_DOCS / name, optimize=True)


def residents_pages(page: Page) -> None:
    page.goto(_BILL)
    desk = picture(page, 1100, 900)
    page.goto(_LEAK)
    save("screenshot.png", desk, picture(page, 375, 900))


def staff_pages(page: Page, folder: str) -> None:
    password = token_urlsafe()
    environment = {"SEWERBILL_DATA": folder, "DJANGO_SUPERUSER_PASSWORD": password}
    command = [*MANAGE, "createsuperuser", "--no-input", "--username=clerk", "--email="]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
    page.set_viewport_size({"width": 1100, "height": 900})
    page.goto("/admin/")
    page.get_by_label("Username").fill("clerk")
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Log in").click()
    page.locator("#utility-kirby").click()
    page.get_by_role("button", name="They are still current").click()
    draft_plan(page)
    save("staff-rates.png", picture(page, 1200, 1250))

    # A mistyped price gives the review something to ask about.
    page.get_by_label("“Base rate”").nth(1).fill("24.21")
    page.get_by_label("The sewer total").nth(1).fill("")
    page.get_by_role("button", name="Review").click()
    page.wait_for_url("**/review/")
    save("staff-review.png", picture(page, 1200, 1100))

    page.get_by_role("link", name="Overview").click()
    page.wait_for_url("**/overview/")
    save("staff-overview.png", picture(page, 1200, 720))


def draft_plan(page: Page) -> None:
    """Go from a utility's overview to a saved three-year plan."""
    page.get_by_role("link", name="Change rates").click()
    page.get_by_role("link", name="Start new rates").click()
    page.get_by_label("Effective date").fill(f"10/1/{date.today().year + 1}")
    page.get_by_label("Ordinance").fill("A made-up ordinance")
    page.get_by_label("Increase the prices by").fill("4")
    page.get_by_label("Number of years").fill(str(len(_PLAN_TOTALS)))
    page.get_by_label("Name for this draft").fill("Three-year plan")
    page.get_by_role("button", name="Make the draft").click()

    for year, total in enumerate(_PLAN_TOTALS):
        page.get_by_label("The sewer total").nth(year).fill(total)
    page.get_by_role("heading", name="Prices", exact=True).click()
    expect(page.locator("[id^=mark-total] .passes")).to_have_count(len(_PLAN_TOTALS))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server, sync_playwright() as p:
        browser = p.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(base_url=server.url)
        residents_pages(page)
        staff_pages(page, folder)


if __name__ == "__main__":
    main()
