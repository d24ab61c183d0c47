"""An export with read dates and bill dates, where the winter goes by the readings.

A bill is $15 plus $5 for 1,000 gallons. Meters are read on the 28th, and billed on the next 4th.
"""

import re
from datetime import date, timedelta

import pytest
from django.contrib.auth.models import User

from tests.staff.billing.town_exports import read_download, summarize
from tests.staff.forms import submit
from tests.support import load, text_of
from tests.towns import make_town

HEADINGS = ["Account", "Read Date", "Bill Date", "Water (gal)", "Sewer Charge", "Status"]
BY_READINGS = make_town(bill_month="closing_reading")
BY_BILLS = make_town(rule={"months": ["jan", "feb", "mar"]})
CEILING = make_town({"basis": "lesser"}, bill_month="closing_reading")


def make_home(account="1", april="35.00", may="35.00"):
    """Last winter's average is 2,000 gallons, for $25. This winter's is 4,000, for $35."""
    bills = [
        ("2024-12-28", "2025-01-04", 2000, ""),
        ("2025-01-28", "2025-02-04", 2000, ""),
        ("2025-02-26", "2025-03-04", 2000, ""),
        ("2025-11-28", "2025-12-04", 9000, "25.00"),
        ("2025-12-28", "2026-01-04", 3500, "25.00"),
        ("2026-01-28", "2026-02-04", 4500, "25.00"),
        ("2026-02-26", "2026-03-04", 4000, "25.00"),
        ("2026-03-28", "2026-04-04", 3000, april),
        ("2026-04-28", "2026-05-04", 6000, may),
    ]
    return [[account, *bill, ""] for bill in bills]


@pytest.fixture
def audit_on(audit):
    def audit_month(day, rows, town=BY_READINGS, headings=HEADINGS):
        return audit(rows, "--date", day, town=town, headings=headings)

    return audit_month


@pytest.mark.parametrize(
    ("day", "average", "billed"), [("2026-03-15", "2000", "25.00"), ("2026-04-15", "4000", "35.00")]
)
def test_a_charge_is_audited_in_the_month_of_its_bill(audit_on, day, average, billed):
    found, summary = audit_on(day, make_home(may="99.00"))
    assert summarize(found["1"]) == ("matches", "", billed)
    assert found["1"]["average"] == average
    assert "audited in the month of its Bill Date" in summary


def test_a_ceiling_goes_by_the_water_on_that_bill(audit_on):
    found, _summary = audit_on("2026-04-15", make_home(april="30.00"), CEILING)
    assert (found["1"]["billed_volume"], found["1"]["outcome"]) == ("3000", "matches")


def test_the_due_date_picks_the_month_where_the_rates_go_by_it(audit_on):
    town = make_town(bill_month="closing_reading", bill_date="due")
    rows = [[account, read, read, due, *rest] for account, read, due, *rest in make_home(may="9")]
    headings = [*HEADINGS[:3], "Due Date", *HEADINGS[3:]]
    found, _summary = audit_on("2026-04-15", rows, town, headings)
    assert summarize(found["1"]) == ("matches", "", "35.00")


def test_one_date_on_all_of_an_accounts_rows_is_not_each_bills(audit_on):
    rows = [[account, read, "2026-05-04", *rest] for account, read, _, *rest in make_home(may="9")]
    found, summary = audit_on("2026-04-15", rows)
    assert found["1"]["billed"] == "9.00"
    assert "Columns not used: Bill Date." in summary


@pytest.mark.parametrize(
    ("cell", "amount", "outcome"),
    [
        ("", "", "no_bill_yet"),
        ("1/1/1900", "0.00", "no_bill_yet"),
        ("", "35.00", "failed"),
        ("5/44/2026", "", "failed"),
    ],
)
def test_a_reading_with_no_bill_date(audit_on, cell, amount, outcome):
    rows = make_home(may=amount)
    rows[-1][2] = cell
    found, _summary = audit_on("2026-05-15", rows + make_home("2"))
    assert found["1"]["outcome"] == outcome
    assert ("Row 10 needs a date under Bill Date" in found["1"]["error"]) == (outcome == "failed")


@pytest.mark.parametrize(("day", "moved"), [("2026-04-15", "+$4.00"), ("2026-05-15", "-$4.00")])
def test_a_rebill_is_audited_with_the_bill_that_it_replaces(audit_on, day, moved):
    rows = make_home(april="39.00")
    rows.append(["1", "2026-03-28", "2026-05-10", -3000, "-39.00", "Reversal"])
    rows.append(["1", "2026-03-28", "2026-05-10", 3000, "35.00", "Rebill"])
    found, summary = audit_on(day, rows)
    assert summarize(found["1"]) == ("matches", "", "35.00")
    assert moved in summary.replace("\N{MINUS SIGN}", "-")


def test_two_readings_that_are_billed_in_one_month_are_not_a_double_charge(audit_on):
    rows = make_home()
    rows[-1][2:4] = ["2026-04-30", 3000]
    found, _summary = audit_on("2026-04-15", rows)
    assert summarize(found["1"]) == ("not_checked", "", "70.00")


def test_a_damaged_row_fails_the_bill_that_it_may_be_on(audit_on):
    rows = make_home()
    rows[-1] = ["1", "2026-04-28", "May", "the 4th", "6", "000", "35.00", "", "x"]
    found, _summary = audit_on("2026-05-15", rows + make_home("2"))
    assert found["1"]["outcome"] == "failed"


def test_an_upload_keeps_the_bill_dates(publisher, send):
    load(BY_READINGS).staff.add(User.objects.get())
    run = send([HEADINGS, *make_home(april="39.00")], "sample", date="")
    submit(publisher, run, {})
    assert "0 of 1 account needs a look" in text_of(publisher.get(run))
    assert "May 2026" in text_of(publisher.get(run))

    publisher.post(run, {"day": "2026-04-04"})
    assert read_download(publisher, run + "mistake.csv")[0]["billed"] == "39.00"
    (letter,) = read_download(publisher, run + "averages.csv")
    assert (letter["before"], letter["total"]) == ("25.00", "35.00")


@pytest.mark.parametrize(
    ("details", "dates", "advice"),
    [
        ({"bill_month": "closing_reading"}, ["Bill Date"], ["Read Date"]),
        ({"bill_month": "closing_reading"}, ["Read Date"], ["Bill Date"]),
        ({"bill_month": "closing_reading"}, ["Read Date", "Post Date"], ["Bill Date"]),
        ({"bill_month": "closing_reading"}, ["Read Date", "Bill Date"], []),
        ({"bill_month": "closing_reading", "bill_date": "due"}, HEADINGS[1:3], ["Due Date"]),
        ({"bill_date": "due"}, ["Bill Date"], ["Due Date"]),
        ({"bill_date": "due"}, ["Due Date"], []),
        ({}, ["Read Date"], []),
        ({}, ["Read Date", "Post Date"], ["Bill Date"]),
    ],
)
def test_a_file_that_lacks_the_date_of_the_rule_gets_a_warning(audit_on, details, dates, advice):
    rows = [[*row[: 1 + len(dates)], *row[3:]] for row in make_home()]
    headings = ["Account", *dates, *HEADINGS[3:]]
    _found, summary = audit_on("2026-04-15", rows, make_town(**details), headings)
    assert re.findall(r"add one headed (\w+ Date)", summary) == advice


def test_a_remark_on_a_reading_goes_with_its_bill(audit_on):
    rows = make_home()
    found, _summary = audit_on("2026-05-15", [*rows, rows[-1]])
    assert summarize(found["1"]) == ("mistake", "charged_twice", "70.00")
    assert "repeats another" in found["1"]["remarks"]


@pytest.mark.parametrize("heading", ["Bill Month", "Billing Period"])
@pytest.mark.parametrize("has_bill_date", [True, False])
def test_a_column_of_billing_months_does_not_pick_the_winter(audit_on, heading, has_bill_date):
    rows = [[row[2][:7], *row] for row in make_home(may="99.00")]
    rows.insert(0, [heading, *HEADINGS])
    if not has_bill_date:
        rows = [[*row[:3], *row[4:]] for row in rows]
    found, _summary = audit_on("2026-04-15", rows[1:], headings=rows[0])
    assert (found["1"]["average"], summarize(found["1"])) == ("4000", ("matches", "", "35.00"))


def test_the_clerk_can_name_the_bill_date(publisher, send):
    load(BY_READINGS).staff.add(User.objects.get())
    table = [[*HEADINGS[:2], "Post Date", *HEADINGS[3:]], *make_home()]
    submit(publisher, run := send(table, "sample", date="3/15/2026"), {})
    page = text_of(publisher.get(run))
    assert "1 of 1 account needs a look" in page
    assert "No column was read as the date on each bill" in page

    run = send(table, "sample", date="3/15/2026", remap="on")
    submit(publisher, run, {"bill_date": "Account"})
    assert "Account is not a column of dates." in text_of(publisher.get(run))
    submit(publisher, run, {"bill_date": "Post Date"})
    page = text_of(publisher.get(run))
    assert "0 of 1 account needs a look" in page
    assert "month goes by the column Post Date" in page


@pytest.mark.parametrize("town", [BY_READINGS, BY_BILLS])
@pytest.mark.parametrize(
    ("use", "outcome", "billed"),
    [("", "ordinary", "25.00"), (0, "ordinary", "25.00"), (500, "failed", "35.00")],
)
def test_only_a_row_with_water_needs_a_read_date(audit_on, town, use, outcome, billed):
    rows = [*make_home(), ["1", "", "2026-04-20", use, "-10.00", ""]]
    found = audit_on("2026-04-15", rows, town)[0]["1"]
    assert (found["outcome"], found["billed"]) == (outcome, billed)
    assert ("Row 11 needs a date under Read Date" in found["error"]) == (outcome == "failed")


def test_a_missing_bill_date_does_not_fail_other_months(audit_on):
    rows = make_home()
    rows[4][2] = ""
    assert audit_on("2026-04-15", rows)[0]["1"]["outcome"] == "matches"


@pytest.mark.parametrize(
    ("second_bill", "outcome"),
    [
        (("2026-04-09", "", "9.00", "Final"), "not_checked"),
        (("2026-04-04", 700, "9.00", "Final"), "not_checked"),
        (("2026-04-09", "", "9.00", ""), "mistake"),
        (("2026-04-09", "", "35.00", "Final"), "mistake"),
    ],
)
@pytest.mark.parametrize("town", [BY_READINGS, BY_BILLS])
def test_a_final_bill_is_a_second_bill_unless_it_repeats_the_charge(
    audit_on, town, second_bill, outcome
):
    rows = [*make_home()[:-1], ["1", "2026-04-03", *second_bill]]
    assert audit_on("2026-04-15", rows, town)[0]["1"]["outcome"] == outcome


def test_the_call_desk_and_the_letters_say_which_date_is_which(publisher, send):
    load(BY_READINGS).staff.add(User.objects.get())
    unbilled = ["1", "2026-05-28", "", 7700, "", ""]
    rows = [*make_home(), unbilled, *make_home("stopped")[:-1]]
    submit(publisher, run := send([HEADINGS, *rows], "sample", date=""), {})
    page = text_of(publisher.get(run + "account/0/"))
    assert "April 4, 2026 9 3,000 gallons $35.00 Read on March 28, 2026." in page
    assert "May 28, 2026 11 7,700 gallons This is the read date." in page
    stopped = read_download(publisher, run + "averages.csv")[1]
    assert stopped["remarks"] == "Its last bill is on April 4, 2026, so it may have closed."


@pytest.mark.parametrize(
    ("rebilled", "total"), [("2026-05-01", "$99.00"), ("2026-04-30", "$35.00")]
)
def test_a_bill_that_a_later_month_replaces_stays_in_its_own_total(audit_on, rebilled, total):
    rows = [*make_home(april="99.00"), ["1", "2026-03-28", rebilled, 3100, "35.00", "Rebill"]]
    found, summary = audit_on("2026-04-15", rows)
    assert summarize(found["1"]) == ("matches", "", "35.00")
    assert total in summary.split("All accounts")[1]


@pytest.mark.parametrize(
    ("heading", "make_cell"),
    [
        ("Beg Read Date", lambda read, _billed: read - timedelta(30)),
        ("Last Bill Date", lambda _read, billed: billed - timedelta(30)),
        ("Usage Month", lambda read, _billed: f"{read:%Y-%m}"),
    ],
)
def test_other_dates_beside_a_billing_month_pick_nothing(audit_on, heading, make_cell):
    rows = []
    for account, read, billed, *rest in make_home(may="99.00"):
        cell = make_cell(date.fromisoformat(read), date.fromisoformat(billed))
        rows.append([account, str(cell), billed[:7], read, *rest])
    headings = ["Account", heading, "Billing Month", "Read Date", *HEADINGS[3:]]
    found = audit_on("2026-04-15", rows, headings=headings)[0]["1"]
    assert (found["average"], summarize(found)) == ("4000", ("matches", "", "35.00"))


def test_a_file_may_start_with_many_readings_that_are_not_billed_yet(audit_on):
    rows = [[str(account), "2026-05-28", "", 4000, "", ""] for account in range(2, 62)]
    found, _summary = audit_on("2026-03-15", rows + make_home())
    assert summarize(found["1"]) == ("matches", "", "25.00")


@pytest.mark.parametrize(
    ("reversal", "rebill", "april", "may"),
    [
        (
            ("2026-03-28", "2026-05-12", "", "-99.00"),
            ("2026-05-12", ""),
            "$99.00",
            "\N{MINUS SIGN}$29.00",
        ),
        (("2026-03-28", "2026-05-12", -3000, "-35.00"), ("2026-05-12", 3000), "$99.00", "$35.00"),
        (("", "2026-04-20", "", "-99.00"), ("2026-04-20", 3100), "$35.00", "$35.00"),
    ],
)
def test_each_months_total_has_its_own_reversals(bill, reversal, rebill, april, may):
    load(BY_READINGS)
    rows = [HEADINGS, *make_home(april="99.00"), ["1", *reversal, "Reversal"]]
    rows.append(["1", "2026-03-28", *rebill, "35.00", "Rebill"])
    for day, total in (("2026-04-15", april), ("2026-05-15", may)):
        found, summary = bill(rows, "--date", day, slug="sample")
        assert summarize(found["1"]) == ("matches", "", "35.00")
        assert total in summary.split("All accounts")[1].splitlines()[0]


def test_the_call_desk_shows_a_correction_as_the_file_has_it(publisher, send):
    load(BY_READINGS).staff.add(User.objects.get())
    rows = [*make_home(april="99.00"), ["1", "2026-03-28", "2026-05-12", "", "-99.00", "Reversal"]]
    rows.append(["1", "2026-03-28", "2026-05-12", "", "35.00", "Rebill"])
    submit(publisher, run := send([HEADINGS, *rows], "sample", date=""), {})
    page = text_of(publisher.get(run + "account/0/"))
    assert "3,000 gallons $99.00 Voided, reversed or replaced." in page
    assert "$35.00 The file dates this row May 12, 2026." in page
    assert "May 12, 2026 11 \N{MINUS SIGN}$99.00 Voided" in page


def test_a_rebill_of_an_earlier_months_dollars_does_not_replace_this_months_bill(audit_on):
    rows = [*make_home(april="99.00"), ["1", "2026-03-28", "2026-05-12", "", "-99.00", "Reversal"]]
    rows.append(["1", "2026-03-28", "2026-05-12", "", "35.00", "Rebill"])
    found, _summary = audit_on("2026-05-15", rows, BY_BILLS)
    assert summarize(found["1"]) == ("not_checked", "", "-29.00")
