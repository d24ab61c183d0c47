"""The everyday differences of a billing office, for Kirby on July 15, 2026.

A home pays $19.64, and $5.11 for each 1,000 gallons of its average over the first 1,000.
"""

import re
from datetime import timedelta
from html import unescape

import pytest
from django.test import Client
from django.utils import timezone

from rates.models import Utility
from staff.models import AccountRun, RunFile
from tests import exports
from tests.staff.forms import submit
from tests.support import text_of

HEADINGS = [
    "Account",
    "Class",
    "Units",
    "Bill Date",
    "Days",
    "Usage (gal)",
    "Read Type",
    "Sewer Amount",
]
DAYS = ["2025-12-15", *(f"2026-{month:02}-15" for month in range(1, 8))]
USUAL = (3000, 5000, 5000, 4000, 4000, 4000, 5000, 9000)


def account(name, billed="36.66", uses=USUAL, code="residential", units=1, **odd):
    """`odd` gives the days, or a read type, of the bills at some places: days0=6, type1="E"."""
    return [
        [
            name,
            code,
            units,
            day,
            odd.get(f"days{n}", 30),
            use,
            odd.get(f"type{n}", "Actual"),
            billed,
        ]
        for n, (day, use) in enumerate(zip(DAYS, uses, strict=False))
        if use is not None
    ]


LEAK = (4000, 30000, 4000, 4000, 4000, 5000, 5000, 6000)
LONG_LEAK = (4000, 30000, 28000, 4000, 4000, 5000, 5000, 6000)
CAUSED = {
    "part_period": {"billed": "12.22", "days7": 10},
    "other_units": {"billed": "434.97", "uses": [40000] * 8, "code": "commercial", "units": 12},
    "bill_left_out": {"billed": "34.97", "uses": LEAK},
    "not_billed": {"billed": "0.00"},
    "minimum_bill": {"billed": "19.64"},
    "not_divided": {"billed": "80.96"},
    "multiplier": {"billed": "235.79"},
    "part_of_bill": {"billed": "17.02"},
    "two_periods": {"billed": "73.32"},
    "rounded_volume": {"billed": "40.08", "uses": (3000, 5000, 5100, *USUAL[3:])},
    "new_account other_class actual_use": {"billed": "60.52"},
}


def test_several_processes_find_exactly_the_accounts_with_each_cause(bill, three_processes):
    planted = {f"{n * 53:04}": cause for n, cause in enumerate(CAUSED)}
    rows = [
        r for n in range(700) for r in account(f"{n:04}", **CAUSED.get(planted.get(f"{n:04}"), {}))
    ]
    found, summary = bill([HEADINGS, *sorted(rows, key=lambda row: row[3])])
    assert {name: c["causes"] for name, c in found.items() if c["verdict"] != "matches"} == planted
    assert len(found) == 700
    assert summary.index("(minimum_bill)") < summary.index("(bill_left_out)")


@pytest.mark.parametrize(("units", "billed"), [(20, "565.60"), (1, "399.92"), (42, "757.44")])
def test_garlands_apartments_billed_for_other_units(bill, units, billed):
    assert f"{391.20 + 8.72 * units:.2f}" == billed
    rows = account("1", billed, [100_000] * 8, "apartment", 24)
    assert bill([HEADINGS, *rows], slug="garland")[0]["1"]["causes"] == "other_units"


@pytest.mark.parametrize(
    ("day", "status"),
    [("2026-05-14", "closed"), ("2026-05-15", "billed")],
)
def test_an_account_is_closed_after_two_billing_periods(bill, day, status):
    rows = account("1", uses=USUAL[:4])
    rows[-1][3] = day
    found, summary = bill([HEADINGS, *rows, *account("2")], "--links", "https://a.example")
    assert found["1"]["status"] == status
    assert bool(found["1"]["total"]) == bool(found["1"]["link"]) == (status == "billed")
    assert f"Total revenue: ${'36.66' if status == 'closed' else '73.32'}" in summary
    assert "EXIT 1" not in summary


def test_a_file_that_ends_early_closes_nobody(bill):
    assert bill([HEADINGS, *account("1", uses=USUAL[:3])])[0]["1"]["status"] == "billed"


@pytest.mark.parametrize(("day", "status"), [("2026-07-31", "billed"), ("2026-08-01", "not_open")])
def test_an_account_is_not_open_until_the_month_of_its_first_row(bill, day, status):
    found, summary = bill([HEADINGS, ["1", "residential", 1, day, 30, 4000, "", "34.97"]])
    assert (found["1"]["status"], found["1"]["error"], "EXIT 1" in summary) == (status, "", False)


@pytest.mark.parametrize(("days", "total"), [(6, "60.52"), (23, "60.52"), (24, "36.66")])
def test_a_short_first_bill_makes_a_mover_new(bill, days, total):
    found = bill([HEADINGS, *account("1", days0=days)])[0]["1"]
    assert (found["total"], f"covers only {days} days" in found["remarks"]) == (total, days < 24)


def test_a_short_bill_that_is_not_the_first_changes_nothing(bill):
    earlier = ["1", "residential", 1, "2025-11-15", 30, 4000, "", ""]
    assert bill([HEADINGS, earlier, *account("1", days0=6)])[0]["1"]["total"] == "36.66"


@pytest.mark.parametrize("credit", ["-36.66", "(36.66)", "36.66 CR", "-$36.66", "36.66-"])
def test_a_credit_fails_no_account(bill, credit):
    found, summary = bill([HEADINGS, *account("1", credit)])
    assert [found["1"][name] for name in ("total", "verdict", "billed")] == ["36.66", "", "-36.66"]
    assert "is a credit" in found["1"]["remarks"]
    assert "Billed a credit, and so not checked: 1." in summary
    assert bill(f"account_id,average,billed\n1,4330,{credit}")[0]["1"]["total"] == "36.66"


@pytest.mark.parametrize(
    ("odd", "says"),
    [
        ({"type0": "Estimated", "type2": "E"}, "estimated on the December and February bills."),
        ({"uses": (3000, "5000 E", *USUAL[2:])}, "estimated on the January bill."),
        ({"type3": "Estimated"}, ""),
    ],
)
def test_an_estimated_winter_is_named(bill, odd, says):
    remarks = bill([HEADINGS, *account("1", **odd)])[0]["1"]["remarks"]
    assert remarks == (says and f"Its winter was {says}")


@pytest.mark.parametrize(
    ("uses", "billed", "months"),
    [
        (LONG_LEAK, "120.15", "January and February bills"),
        (LONG_LEAK, "34.97", ""),  # already billed as if there had been no leak
        (LEAK, "34.97", ""),
        (LEAK, "79.27", "January bill"),
        # It is twice the median of the year's other bills, and 3,000 gallons more.
        ((4000, 8000, *[4000] * 6), "", "January bill"),
        ((4000, 7999, *[4000] * 6), "", ""),
        ((2000, 5000, *[2000] * 6), "", "January bill"),
        ((2000, 4999, *[2000] * 6), "", ""),
        ((8000, 8000, 8000, *[4000] * 5), "", "December, January and February bills"),
        # A home that waters in summer is held to three times its use in the cool months.
        ((4000, 16000, 4000, *[14000] * 5), "", "January bill"),
        ((4000, 12000, 4000, *[14000] * 5), "", "January bill"),
        ((4000, 11999, 4000, *[14000] * 5), "", ""),
        ((4000, 16000, 16000, 4000, *[14000] * 4), "", "January and February bills"),
        ((1000, 4000, 1000, *[14000] * 5), "", "January bill"),
        ((1000, 3999, 1000, *[14000] * 5), "", ""),
        # A month or two away from home does not make a leak of the others.
        ((500, 5000, 5000, *[5000] * 5), "", ""),
        ((0, 0, 5000, *[5000] * 5), "", ""),
        # With under three other bills, the winter's are compared with each other.
        ((2000, 3000, 2000, None, None, None, 8000, 8000), "", "January bill"),
        ((2000, 2999, 2000, None, None, None, 8000, 8000), "", ""),
    ],
)
def test_a_leak_is_judged_by_the_accounts_own_other_bills(bill, uses, billed, months):
    remarks = bill([HEADINGS, *account("1", billed, uses)])[0]["1"]["remarks"]
    assert remarks == (months and f"Possible leak on the {months}.")


def test_readings_give_its_other_bills_too(bill):
    readings = (0, 7000, 23000, 30000, 38000, 46000, 54000, 62000, 70000)
    for step, remark in ((0, "Possible leak on the January bill."), (1, "")):
        days = ["2025-11-15", *DAYS]
        rows = [
            ["1", day, 100_000 + n - step * (n > 7000)]
            for day, n in zip(days, readings, strict=True)
        ]
        assert bill([["Account", "Date", "Reading (gal)"], *rows])[0]["1"]["remarks"] == remark


@pytest.fixture
def results(publisher, send):
    rows = [*account("0101"), *account("=2", "12.22", days7=10), *account("3", "80.96")]
    rows += [*account("4", "120.15", LONG_LEAK, type1="E"), *account("6", uses=USUAL[:3])]
    rows += [*account("7", uses=(3000, None, *USUAL[2:]))]
    adjusted = account("5", "34.97", LEAK)
    stray = ["8", "residential", 1, "2026-09-15", 30, 4000, "", ""]
    submit(publisher, address := send([HEADINGS, *rows, *adjusted, stray], date=""), {})
    return address


def test_with_no_date_the_files_last_month_is_taken_and_mistakes_come_first(publisher, results):
    page = text_of(publisher.get(results))
    assert "The date of these bills is July 15, 2026, since you gave no date." in page
    assert re.search(
        "Likely mistakes The winter's total.*ordinary reason One winter.*A short", page
    )
    assert not re.search(r"\b[a-z]+_[a-z]+\b| = ", page)
    assert "Possible leaks: 1 " in text_of(publisher.get(results + "averages/"))
    assert "January and February bills, estimated" in text_of(
        publisher.get(results + "list/leaks/")
    )


def looked_up(client, results, number):
    return client.post(results + "account/", {"account": number}, follow=True)


@pytest.mark.parametrize(
    ("number", "says"),
    [
        ("0101", "Was billed $36.66 The rules give $36.66 Difference $0.00 The bill matches."),
        (" 101 ", "Account 0101"),
        ("=2", "A short or long bill, prorated to its days"),
        ("6", "It is counted as closed."),
        ("7", "It has no bill for January 2026, and is not a new account."),
        ("8", "its first bill in the file is later"),
        ("<b>9", "No account in this upload matches “<b>9”."),
    ],
)
def test_an_account_is_looked_up(publisher, results, number, says):
    assert says in text_of(looked_up(publisher, results, number))


def test_a_look_up_leads_to_the_residents_own_pages(publisher, results, client):
    page = looked_up(publisher, results, "4").content.decode()
    links = {name: unescape(url) for url, name in re.findall(r'href="([^"]*)">Its ([^<]*)', page)}
    assert "$120.15" in text_of(client.get(links["bill, step by step"]))
    assert "matches" in text_of(client.get(links["bill check"]))
    # 120.15 less 34.97, on twelve bills.
    assert "$1,022" in text_of(client.get(links["leak page"]))


def test_only_the_utilitys_own_staff_can_look_an_account_up(publisher, results, staff):
    editor = Client()
    editor.force_login(user := staff("Editors", "kirby"))
    assert "$36.66" in text_of(looked_up(editor, results, "0101"))
    kirby, garland = (Utility.objects.get(slug=slug) for slug in ("kirby", "garland"))
    user.utilities.set([garland])
    for address in (results, results.replace(f"/utility/{kirby.pk}/", f"/utility/{garland.pk}/")):
        assert looked_up(editor, address, "0101").status_code == 404
    assert "/login/" in looked_up(Client(), results, "0101").redirect_chain[0][0]


def test_the_download_has_only_the_public_columns(publisher, results):
    header = publisher.get(results[:-1] + ".csv").content.decode("utf-8-sig").splitlines()[0]
    assert header.endswith(
        ",verdict,difference,causes,remarks,link,status,billed,outcome,last_average"
    )


@pytest.mark.parametrize("hours", [1, 24, 168, 720, 90 * 24])
def test_results_are_kept_as_long_as_the_clerk_chose(publisher, results, hours):
    publisher.post(results, {"hours_kept": hours})
    for minutes, status in ((-1, 200), (1, 404)):
        AccountRun.objects.update(touched=timezone.now() - timedelta(hours=hours, minutes=minutes))
        assert publisher.get(results).status_code == status
    assert not RunFile.objects.exists()


def test_a_file_that_waits_for_its_mapping_is_kept_an_hour_whatever_was_chosen(publisher, send):
    address = send(exports.planted(), hours_kept=168)
    assert AccountRun.objects.get().hours_kept == 168
    AccountRun.objects.update(touched=timezone.now() - timedelta(minutes=61))
    assert publisher.get(address).status_code == 404


def test_results_can_be_deleted_at_once(publisher, results):
    publisher.post(results, {"hours_kept": 1, "delete": "1"})
    assert (AccountRun.objects.count(), RunFile.objects.count()) == (0, 0)
