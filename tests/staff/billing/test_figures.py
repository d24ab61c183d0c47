"""Every figure on the audit page and the council sheet, on an export where no two are equal.

A home pays $10, and $2 for each 1,000 gallons of its average. A shop pays $25, and $3 for each
1,000 gallons used. The draft makes those $11 and $2.50, and $18 and $3.20.
"""

import re

import pytest
from django.contrib.auth.models import User

from tests.larger_utilities import fixed, volume
from tests.staff.forms import submit
from tests.staff.towns import HOME, SHOP, schedule
from tests.support import load, rate_file, text_of

WINTER = ("2025-12-14", "2026-01-14", "2026-02-14")
# Each home's winter in thousands, its June bill, and its July bill. The rules give the comment.
HOMES = {
    "h1": ((3, 3, 3), "16.00", "16.00"),  # 16
    "h2": ((4, 4, 4), "18.00", "18.00"),  # 18
    "h3": ((4, 4, 4), "9.00", "18.00"),  # 18, up by 9
    "h4": ((5, 5, 5), "20.00", "20.00"),  # 20
    "h5": ((6, 6, 6), "22.00", "46.00"),  # 22; the winter's sum is 24 more
    "h6": ((7, 7, 7), "24.00", "52.00"),  # 24; the winter's sum is 28 more
    "h7": ((2, 2, 20), "13.00", "26.37"),  # 26, up by 13
    "h8": ((3, 21, 3), "", "26.89"),  # 28
    "h9": ((25, 4, 4), "", "29.50"),  # 32
    "h10": ((30, 30, 30), "", "70.00"),  # 70
}
# Each shop's use in July, and its bill.
SHOPS = {"s1": (10, "55.00"), "s2": (21, "88.00"), "s3": (90, "")}  # 55, 88 and 295


def prices(home, home_use, shop, shop_use):
    charges = [fixed(home, classes=["home"]), volume(home_use, classes=["home"])]
    charges += [fixed(shop, classes=["shop"]), volume(shop_use, classes=["shop"])]
    return schedule(*charges, classes=[HOME, SHOP], examples=[])


def export():
    yield ["Account", "Class", "Read Date", "Usage (gal)", "Sewer Charge"]
    for name, (winter, june, july) in HOMES.items():
        for day, thousands in zip(WINTER, winter, strict=True):
            yield [name, "Home", day, f"{thousands}000", ""]
        yield [name, "Home", "2026-06-14", "9100", june]
        yield [name, "Home", "2026-07-14", "9100", july]
    for name, (thousands, july) in SHOPS.items():
        yield [name, "Shop", "2026-07-14", f"{thousands}000", july]
    for number in range(5):
        yield [f"gap{number}", "Home", WINTER[0], "1000", ""]
    for number in range(14):
        yield [f"park{number}", "Park", WINTER[0], "1000", ""]


@pytest.fixture
def results(publisher, send):
    draft = {"status": "draft", "effective": "2027-01-01", "citation": "Ordinance 2"}
    schedules = [prices("10", "2", "25", "3"), prices("11", "2.5", "18", "3.2") | draft]
    town = load(rate_file(HOME) | {"schedules": schedules})
    town.staff.add(User.objects.get())
    address = send(export(), "sample", compare=town.schedules.get(status="draft").pk)
    submit(publisher, address, {"code_1": "none"})
    return address


def tables(response):
    """The cells in the body of each table."""
    bodies = re.findall(r"(?s)<tbody>(.*?)</tbody>", response.content.decode())
    return [
        [re.findall(r"<t[hd][^>]*>(.*?)</t", row) for row in body.split("<tr>")[1:]]
        for body in bodies
    ]


def test_the_audit(publisher, results):
    page = text_of(publisher.get(results))
    link = "The largest differences. The CSV has every account, with its link."
    assert (
        "Audit: 7 of 12 bills match "
        f"The winter's total was billed as its average: 2 , $52.00 over and $0.00 under {link} "
        "h6 : +$28.00 h5 : +$24.00 "
        f"No known cause: 3 , $0.37 over and $3.61 under {link} "
        "h9 : −$2.50 h8 : −$1.11 h7 : +$0.37 "
    ) in page


def test_the_summary(publisher, results):
    page = text_of(publisher.get(results))
    # Homes: 10 x 10 + 87 x 2 = 274, then 110 + 217.50. Shops: 75 + 121 x 3, then 54 + 387.20.
    assert (
        "Accounts: 18. Billed: 13. Failed: 5. Total revenue: $712.00 "
        "Total revenue compared: $768.70 (+$56.70) Bills that rise: 11. Fall: 2. Stay the same: 0. "
        "Amounts billed, against the rules: matches: 7, higher: 3, lower: 2. "
        "Left out, because their class is none: 14. Billed, with a remark to look at: 3. "
        "Failed. A winter bill is missing, and the account is not new: 5."
    ) in page
    assert "Charges that jump: 2 . These rise by at least 25% and $5, among the 7 accounts" in page
    assert "Possible leaks: 3 . One winter bill is at least 1.5 times" in page


def test_the_lists_come_largest_first(publisher, results):
    def listed(name):
        lines = publisher.get(f"{results}{name}.csv").content.decode("utf-8-sig").splitlines()
        return [line.rpartition(",")[0] for line in lines]

    assert listed("jumps") == [
        "account_id,before,total,rise",
        "h7,13.00,26.00,13.00",
        "h3,9.00,18.00,9.00",
    ]
    # A third of the excess, at $2 a thousand, on twelve bills.
    assert listed("leaks") == [
        "account_id,bill,use,usual_use,cost_over_year,at_most",
        "h9,December 2025,25000,4000,168.00,",
        "h7,February 2026,20000,2000,144.00,",
        "h8,January 2026,21000,3000,144.00,",
    ]


def test_the_council_sheet(publisher, results):
    response = publisher.get(results + "council/")
    revenue, typical, spread, hardest = tables(response)
    assert revenue == [
        ["Home", "10", "$274.00", "$327.50", "+$53.50 (19.5%)"],
        ["Shop", "3", "$438.00", "$441.20", "+$3.20 (0.7%)"],
        ["All", "13", "$712.00", "$768.70", "+$56.70 (8%)"],
    ]
    assert typical == [
        ["Home", "$22.00", "$26.00", "+$4.00 (18.2%)"],
        ["Shop", "$88.00", "$85.20", "−$2.80 (-3.2%)"],
    ]
    # A home rises by $1 and half its thousands: 2.5, 3, 3, 3.5, 4, 4.5, 5, 5.5, 6.5 and 16.
    assert spread == [
        ["−$5.00", "−$0.01", "2"],
        ["$0.00", "+$4.99", "6"],
        ["+$5.00", "+$9.99", "3"],
        ["+$10.00", "+$14.99", "1"],
        ["+$15.00", "+$19.99", "1"],
    ]
    assert hardest[:3] == [
        ["Home", "1", "$70.00", "$86.00", "+$16.00 (22.9%)"],
        ["Shop", "1", "$295.00", "$306.00", "+$11.00 (3.7%)"],
        ["Home", "1", "$32.00", "$38.50", "+$6.50 (20.3%)"],
    ]
    assert [row[2] for row in hardest[3:]] == ["$28.00", "$26.00", "$24.00", "$22.00", "$20.00"]
    page = text_of(response)
    assert "Proposed: Ordinance 2, from January 1, 2027. Current: Ordinance 1" in page
    bars = re.findall(r"<text[^>]*>(.*?)</text>", response.content.decode())
    assert sorted(bars) == sorted(["−$5", "2", "$0", "6", "+$5", "3", "+$10", "1", "+$15", "1"])
    assert (
        "Accounts billed: 13. Left out, 14: its class is mapped to none. "
        "Left out, 5: a winter bill is missing, and the account is not new."
    ) in page
