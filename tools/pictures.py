"""Retakes the pictures in the docs, from a scratch site. They look best with Roboto installed."""

import shutil
import tempfile
from io import BytesIO

from PIL import Image, ImageOps
from playwright.sync_api import Page, sync_playwright

from tools.benchmarks.harness import ROOT, serving

_DOCS = ROOT / "docs"
_BILL = "/kirby/?use_dec=3000&use_jan=5000&use_feb=5000"
_LEAK = "/kirby/leak/?use_dec=4000&use_jan=15000&use_feb=14000"
_GAP, _GROUND = 24, "#cfd6df"


def picture(page: Page, width: int, height: int, selector: str = "") -> Image.Image:
    page.set_viewport_size({"width": width, "height": height})
    content = page.locator(selector).screenshot() if selector else page.screenshot()
    return Image.open(BytesIO(content))


def save(name: str, *pictures: Image.Image) -> None:
    """Side by side, in few enough colors to keep the repository small."""
    width = sum(each.width + _GAP for each in pictures) - _GAP
    sheet = Image.new("RGB", (width, max(each.height for each in pictures)), _GROUND)
    left = 0
    for each in pictures:
        sheet.paste(each, (left, 0))
        left += each.width + _GAP
    framed = ImageOps.expand(sheet, _GAP, _GROUND)
    framed.quantize(128, Image.Quantize.FASTOCTREE).save(_DOCS / name, optimize=True)


def residents_pages(page: Page) -> None:
    page.goto(_BILL)
    desk = picture(page, 1100, 900)
    page.goto(_LEAK)
    save("screenshot.png", desk, picture(page, 375, 900))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server, sync_playwright() as p:
        browser = p.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(base_url=server.url)
        residents_pages(page)


if __name__ == "__main__":
    main()
