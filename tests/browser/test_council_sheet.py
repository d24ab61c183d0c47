"""The council sheet on Letter paper, read back from its PDF."""

import re
from collections import Counter
from itertools import combinations

import pypdfium2
import pytest
from django.contrib.auth.models import User

from tests.browser.clerk import find_cells, go
from tests.staff.billing.revenue.years import HEADINGS, YEAR, add_option, make_rows
from tests.staff.forms import utility_address
from tests.support import load
from tests.tables import delimited
from tests.towns import make_town

AMOUNT = re.compile(r"\$[\d,]+\.\d\d|[\d.]+%")
# The stylesheet asks for margins of 12 mm, which is 34 points.
MARGIN = 33
LONG_NAME = "as the Public Works Committee recommended at its second meeting"
CASES = {
    "three years": {"Plan": 3},
    "five years": {"Plan": 5},
    "three options": {f"Option {letter}, {LONG_NAME}": 1 for letter in "ABC"},
}


def upload_a_large_city(page, options, more_classes=0):
    """Its revenue is over a hundred million dollars, so that the amounts are as wide as any."""
    town = make_town()
    town["schedules"][0]["classes"].append(
        {"slug": "mill", "name": "Industrial", "basis": "actual"}
    )
    names = [f"Class {number}" for number in range(more_classes)]
    for number, name in enumerate(names):
        town["schedules"][0]["classes"].append(
            {"slug": f"c{number}", "name": name, "basis": "actual"}
        )
    for number, (name, years) in enumerate(options.items()):
        town = add_option(town, name, base=str(12 + 3 * number), years=years)
    load(town).staff.add(User.objects.get(username="publisher"))

    rows = [[*HEADINGS, "Class"]]
    for number in range(40):
        rows += [[*row, "Home"] for row in make_rows(f"7{number:05}", YEAR, 300 * number, "35.00")]
    for number in range(2):
        mill = make_rows(f"8{number:05}", YEAR, 912_345_678, "4561743.39")
        rows += [[*row, "Industrial"] for row in mill]
    for name in names:
        rows += [[*row, name] for row in make_rows(name.replace(" ", ""), YEAR)]
    page.goto(utility_address("sample", "accounts/"))
    export = {"name": "private.csv", "mimeType": "text/csv", "buffer": delimited(rows).encode()}
    page.get_by_label("Account list").set_input_files(export)
    go(page, "Bill these accounts")
    go(page, "Remember this, and bill the accounts")


def read_inside_the_margins(pdf):
    """Return each page's text, without any letter that touches a margin."""
    texts = []
    for page in pypdfium2.PdfDocument(pdf):
        width, height = page.get_size()
        assert (width, height) == (612, 792)
        text = page.get_textpage()
        letters = []
        for place in range(text.count_chars()):
            letter = text.get_text_range(place, 1)
            left, bottom, right, top = text.get_charbox(place)
            is_across = left >= MARGIN and right <= width - MARGIN
            if letter.isspace() or (is_across and bottom >= MARGIN and top <= height - MARGIN):
                letters.append(letter)
        texts.append("".join(letters))
    return texts


def open_the_sheet(page):
    go(page, "Rate options")
    for checkbox in page.get_by_role("checkbox").all():
        checkbox.check()
    page.get_by_label("Sewer revenue to raise").fill("120,000,000")
    go(page, "Calculate")
    go(page, "Print for the council")


@pytest.mark.parametrize("case", CASES)
def test_every_amount_is_printed_inside_the_margins(clerk, case):
    upload_a_large_city(clerk, CASES[case])
    open_the_sheet(clerk)

    on_screen = Counter(AMOUNT.findall(clerk.inner_text("main")))
    assert on_screen.total() > 60
    # Two mills pay $4,561,743.39 a month, and the homes $1,770.00 in all.
    assert "$109,503,081.36" in on_screen
    (printed,) = read_inside_the_margins(clerk.pdf(format="Letter"))
    assert Counter(AMOUNT.findall(printed)) == on_screen
    assert not re.search(r"private|[78]000\d\d", printed)

    # Chromium shrinks a page that is too wide, which would hide a table that does not fit.
    clerk.emulate_media(media="print")
    clerk.set_viewport_size({"width": 725, "height": 960})
    assert clerk.evaluate("document.documentElement.scrollWidth") <= 725


def test_the_print_button_prints(clerk):
    upload_a_large_city(clerk, {})
    open_the_sheet(clerk)
    clerk.evaluate("void (window.print = () => (document.title = 'Printed'))")
    clerk.get_by_role("button", name="Print").click()
    assert clerk.title() == "Printed"


def test_a_table_that_runs_onto_another_page_is_not_printed_over(clerk):
    upload_a_large_city(clerk, {"Plan A": 3, "Plan B": 5}, more_classes=24)
    open_the_sheet(clerk)
    pages = list(pypdfium2.PdfDocument(clerk.pdf(format="Letter")))
    assert len(pages) > 1
    for page in pages:
        text = page.get_textpage()
        boxes = [text.get_rect(number) for number in range(text.count_rects())]
        for (left, bottom, right, top), other in combinations(boxes, 2):
            across = min(right, other[2]) - max(left, other[0])
            down = min(top, other[3]) - max(bottom, other[1])
            assert across < 2 or down < 2


def test_a_price_that_was_just_typed_is_the_one_that_is_tried(clerk):
    upload_a_large_city(clerk, {"Plan": 1})
    go(clerk, "Rates")
    go(clerk, "Plan")
    find_cells(clerk, "Volume").fill("5.00")
    find_cells(clerk, "Base").fill("16.00")
    go(clerk, "Try it on your billing data")
    # Each of 504 bills is a dollar more.
    assert "+$504.00" in clerk.inner_text("#options")
