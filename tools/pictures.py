"""Retakes the screenshots in the docs from a temporary site. Install Roboto for the best look."""

import os
import shutil
import subprocess
import tempfile
from datetime import date
from io import BytesIO
from secrets import token_urlsafe

from PIL import Image, ImageOps
from playwright.sync_api import Page, expect, sync_playwright

from tools.benchmarks.harness import MANAGE, ROOT, run_site_on_free_port

_DOCS = ROOT / "docs"
_BILL_PATH = "/kirby/?use_dec=3000&use_jan=5000&use_feb=5000"
_LEAK_PATH = "/kirby/leak/?use_dec=4000&use_jan=15000&use_feb=14000"
# These are the totals of Kirby's example bill after each yearly increase of 4%.
_PLAN_TOTALS = ("38.11", "39.63", "41.21")
_GAP_PIXELS = 24
_BACKGROUND_COLOR = "#cfd6df"
_PALETTE_SIZE = 256


def take_screenshot(page: Page, width: int, height: int) -> Image.Image:
    page.set_viewport_size({"width": width, "height": height})
    # Hiding the caret would add inline styles, which the site's security policy refuses.
    return Image.open(BytesIO(page.screenshot(caret="initial")))


def save_screenshots_side_by_side(name: str, *screenshots: Image.Image) -> None:
    """Save the screenshots in one file in docs/, with few colors to keep the repository small."""
    width = sum(screenshot.width + _GAP_PIXELS for screenshot in screenshots) - _GAP_PIXELS
    height = max(screenshot.height for screenshot in screenshots)
    sheet = Image.new("RGB", (width, height), _BACKGROUND_COLOR)

    left = 0
    for screenshot in screenshots:
        sheet.paste(screenshot, (left, 0))
        left += screenshot.width + _GAP_PIXELS

    framed = ImageOps.expand(sheet, _GAP_PIXELS, _BACKGROUND_COLOR)
    framed.quantize(_PALETTE_SIZE, Image.Quantize.MAXCOVERAGE).save(_DOCS / name, optimize=True)


def screenshot_resident_pages(page: Page) -> None:
    page.goto(_BILL_PATH)
    desktop = take_screenshot(page, 1100, 900)
    page.goto(_LEAK_PATH)
    phone = take_screenshot(page, 375, 900)
    save_screenshots_side_by_side("screenshot.png", desktop, phone)


def screenshot_staff_pages(page: Page, folder: str) -> None:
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
    create_three_year_draft(page)
    save_screenshots_side_by_side("staff-rates.png", take_screenshot(page, 1200, 1250))

    # A mistyped price gives the review something to ask about.
    page.get_by_label("“Base rate”").nth(1).fill("24.21")
    page.get_by_label("The sewer total").nth(1).fill("")
    page.get_by_role("button", name="Review").click()
    page.wait_for_url("**/review/")
    save_screenshots_side_by_side("staff-review.png", take_screenshot(page, 1200, 1100))

    page.get_by_role("link", name="Overview").click()
    page.wait_for_url("**/overview/")
    save_screenshots_side_by_side("staff-overview.png", take_screenshot(page, 1200, 720))


def create_three_year_draft(page: Page) -> None:
    """Click from a utility's overview page through to a saved draft with three years of rates."""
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
    with (
        tempfile.TemporaryDirectory() as folder,
        run_site_on_free_port(folder) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(base_url=server.url)
        screenshot_resident_pages(page)
        screenshot_staff_pages(page, folder)


if __name__ == "__main__":
    main()
