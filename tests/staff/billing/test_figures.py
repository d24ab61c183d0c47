"""Every figure on the audit page, on an export where no two are equal.

A home pays $10, and $2 for each 1,000 gallons of its average. A shop pays $25, and $3 for each
1,000 gallons used. The draft makes those $11 and $2.50, and $18 and $3.20.
"""

import re

import pytest
from django.contrib.auth.models import User

from tests.larger_utilities import fixed, volume
from tests.staff.forms import parse, submit
from tests.staff.towns import HOME, SHOP, schedule
from tests.support import load, rate_file, text_of
from tests.tables import delimited

WINTER = ("2025-12-14", "2026-01-14", "2026-02-14")
# Each home has its winter in thousands, and its February and July bills. The comment is July's.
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
    for name, (winter, february, july) in HOMES.items():
        for day, thousands, amount in zip(WINTER, winter, ("", "", february), strict=True):
            yield [name, "Home", day, f"{thousands}000", amount]
        yield [name, "Home", "2026-06-14", "9100", ""]
        yield [name, "Home", "2026-07-14", "9100", july]
    for name, (thousands, july) in SHOPS.items():
        yield [name, "Shop", "2026-07-14", f"{thousands}000", july]
    for number in range(5):
        yield [f"gap{number}", "Home", WINTER[0], "1000", ""]
        yield [f"gap{number}", "Home", "2026-07-14", "1000", "12.00"]
    for number in range(4):
        yield [f"closed{number}", "Home", WINTER[0], "1000", "12.00"]
    yield ["later", "Home", "2026-08-01", "1000", "12.00"]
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
        [
            [re.sub("<.*?>", "", cell) for cell in re.findall(r"<t[hd][^>]*>(.*?)</t[hd]", row)]
            for row in body.split("<tr>")[1:]
        ]
        for body in bodies
    ]


def read_table(publisher, address):
    rows = parse(publisher.get(address).content.decode()).find_all("tr")
    return [[cell.text for cell in row.find_all("th", "td")] for row in rows[1:]]


def test_the_audits_table_adds_up(publisher, results):
    # The mistakes were billed 46 + 52 + 26.37 + 26.89 + 29.50, and the rules give 22 + 24 + 26 +
    # 28 + 32. The matches are 16 + 18 + 18 + 20 + 70 + 55 + 88.
    assert read_table(publisher, results) == [
        [
            "Likely mistakes The winter's total was billed as its average: 2 No known cause: 3",
            *("5", "$180.76", "$132.00", "+$48.76"),
        ],
        ["Have a water bill, and no sewer charge", "1", "$0.00", "$295.00", "−$295.00"],
        [
            "Could not be calculated A winter bill is missing, and the account is not new: 5",
            *("5", "$60.00", "", ""),
        ],
        ["Match", "7", "$285.00", "$285.00", "$0.00"],
        ["Closed", "4", "", "", ""],
        ["Not open yet", "1", "", "", ""],
        ["In a class that was left out", "14", "", "", ""],
        ["All accounts", "37", "$525.76", "", ""],
    ]
    assert (
        "11 of 37 accounts need a look for July 2026 5 look wrong, 1 has a water bill and no sewer "
        "charge and 5 could not be calculated. 14 accounts were left out by class, and not checked."
    ) in text_of(publisher.get(results))


def test_a_list_comes_largest_first_and_can_be_sorted_and_narrowed(publisher, results):
    def list_accounts(query=""):
        on_the_page = [row[0] for row in read_table(publisher, f"{results}list/mistake/{query}")]
        lines = publisher.get(f"{results}mistake.csv{query}").content.decode().splitlines()
        assert [line.partition(",")[0] for line in lines[1:]] == on_the_page
        return on_the_page

    assert read_table(publisher, results + "list/mistake/")[0] == [
        *("h6", "The winter's total was billed as its average", "$52.00", "$24.00", "+$28.00")
    ]
    assert list_accounts() == ["h6", "h5", "h9", "h8", "h7"]
    assert list_accounts("?sort=difference") == ["h9", "h8", "h7", "h5", "h6"]
    assert list_accounts("?sort=-total") == ["h9", "h8", "h7", "h6", "h5"]
    assert list_accounts("?sort=account_id&reason=unknown") == ["h7", "h8", "h9"]
    assert list_accounts("?sort=nonsense") == ["h6", "h5", "h9", "h8", "h7"]


def test_the_new_averages(publisher, results):
    page = text_of(publisher.get(results + "averages/"))
    # Seven homes have a February amount. Two pay more now, and the others the same.
    assert "before (7), 28.6% go up, 0.0% go down and 71.4% stay the same." in page
    assert "Charges that jump: 2 " in page
    assert "Possible leaks: 3 " in page
    assert read_table(publisher, results + "averages/") == [
        ["Go up", "2", "28.6%"],
        ["Stay the same", "5", "71.4%"],
        ["Have no old average to compare", "3", ""],
        ["Could not be calculated", "5", ""],
        ["Are not averaged, not in service or left out", "22", ""],
        ["All accounts", "37", ""],
    ]
    assert read_table(publisher, results + "list/leaks/")[0] == [
        *("h9", "December bill", "25,000", "4,000", "$168.00")
    ]


def test_the_commands_summary(results, run):
    summary = run("sample", delimited(export()), "--date", "2026-07-15", "--class", "Park=none")[1]
    assert (
        "Accounts: 18. Billed: 13. Failed: 5.\nTotal revenue: $712.00\n"
        "Closed before that date: 4.\nNot yet open: 1.\n"
        "Left out, because their class is none: 14.\n"
        "Billed, with a remark to look at: 3.\n"
    ) in summary
    assert "11 of 37 accounts need a look for July 2026." in summary
    assert "Amounts billed, against the rules: matches: 7, higher: 3, lower: 2.\n" in summary
    assert "No known cause: 3, $0.37 over and $3.61 under." in summary


def test_the_lists_come_largest_first(publisher, results):
    def listed(name):
        lines = publisher.get(f"{results}{name}.csv").content.decode("utf-8-sig").splitlines()
        return [re.sub(r",(link|http[^,]*)", "", line) for line in lines]

    assert listed("jumps") == [
        "account_id,before,total,rise,last_average,average,at_most",
        "h7,13.00,26.00,13.00,,8000,",
        "h3,9.00,18.00,9.00,,4000,",
    ]
    # A third of the excess, at $2 a thousand, on twelve bills.
    assert listed("leaks") == [
        "account_id,bill,use,usual_use,cost_over_year,at_most,bills,estimated,last_average,average",
        "h9,December 2025,25000,4000,168.00,,dec,,,11000",
        "h7,February 2026,20000,2000,144.00,,feb,,,8000",
        "h8,January 2026,21000,3000,144.00,,jan,,,9000",
    ]
