"""Which marks of a final bill or a closed account keep it out of the new averages' letters."""

import pytest
from django.contrib.auth.models import User

from tests.staff.billing.town_exports import (
    EVEN,
    HEADINGS,
    LEAKY,
    list_accounts,
    make_row,
    make_winter,
    read_download,
)
from tests.staff.forms import submit
from tests.support import load, text_of
from tests.towns import TOWNS


@pytest.mark.parametrize(
    ("heading", "marks", "is_final"),
    [
        ("Bill Type", ("Regular", "Regular", "Final"), True),
        ("Status", ("", "", "FINAL"), True),
        ("Notes", ("", "", "Final read for the sale"), True),
        ("Account Status", ("Inactive", "Inactive", "Inactive"), True),
        ("Acct Status", ("A", "F", ""), True),
        ("Status", ("Active", "Closed", "Closed"), True),
        ("Final Bill", ("N", "N", "Y"), True),
        ("Bill Type", ("", "", "Final/Move Out"), True),
        ("Notes", ("", "", "Final meter read"), True),
        ("Account Status", ("Active", "Active", "Active - Final Notice"), False),
        ("Final Bill", ("N", "N", "N"), False),
        ("Notes", ("", "", "Final read - meter change"), False),
        ("Account Status", ("Inactive", "Active", "Active"), False),
        ("Bill Type", ("Regular", "Final", "Regular"), False),
        ("Status", ("Final", "Final", "Final"), False),
        ("Status", ("Open", "Open", "Closed"), False),
        ("Notes", ("", "", "Final notice"), False),
    ],
)
def test_an_account_with_a_final_bill_gets_no_letter(publisher, send, heading, marks, is_final):
    load(TOWNS["monthly"]).staff.add(User.objects.get())
    rows = [[*row, ""] for row in make_winter("open")]
    winter = make_winter("1", LEAKY, billed="30.00")
    rows += [[*row, mark] for row, mark in zip(winter, marks, strict=True)]
    submit(publisher, run := send([[*HEADINGS, heading], *rows], "sample", date=""), {})
    for name in ("averages", "jumps", "leaks"):
        assert ("1" in list_accounts(publisher, f"{run}{name}.csv")) != is_final
    finals = read_download(publisher, run + "averages-final.csv")
    assert [row["total"] for row in finals] == ["80.00"] * is_final


@pytest.mark.parametrize(
    ("last_rows", "letters"),
    [
        ([("2026-03-10", "", "9.00", "Final")], []),
        ([("2026-03-10", 900, "9.00", "Final"), ("2026-03-20", 0, "-5.00", "Adjustment")], []),
        (
            [
                ("2026-03-10", 900, "9.00", "Final"),
                ("2026-03-12", -900, "-9.00", "Reversal"),
                ("2026-03-12", 800, "8.00", "Rebill"),
            ],
            [],
        ),
        ([("2026-03-10", 900, "9.00", "Final"), ("2026-03-12", -900, "-9.00", "Reversal")], ["1"]),
        ([("2026-03-10", 900, "9.00", "Final"), ("2026-04-10", 0, "35.00", "Regular")], ["1"]),
        ([("2026-03-10", 900, "9.00", "Final Void"), ("2026-03-10", 950, "9.00", "")], ["1"]),
    ],
)
def test_what_may_follow_a_final_bill(publisher, send, last_rows, letters):
    load(TOWNS["monthly"]).staff.add(User.objects.get())
    rows = [[*row, "Regular"] for row in make_winter("1")]
    rows += [[*make_row("1", day, use, amount), mark] for day, use, amount, mark in last_rows]
    submit(publisher, run := send([[*HEADINGS, "Bill Type"], *rows], "sample", date=""), {})
    assert list_accounts(publisher, run + "averages.csv") == letters
    page = text_of(publisher.get(run + "account/0/"))
    assert ("Marked as final or closed" in page) == (not letters)


@pytest.mark.parametrize(("day", "letters"), [("2026-03-31", []), ("2026-04-01", ["1"])])
def test_a_final_bill_does_not_bear_on_an_earlier_year(publisher, send, day, letters):
    load(TOWNS["monthly"]).staff.add(User.objects.get())
    rows = [[*row, "Regular"] for row in make_winter("1", last=EVEN)]
    rows.append([*make_row("1", day, 2000), "Final"])
    submit(publisher, run := send([[*HEADINGS, "Bill Type"], *rows], "sample", date=""), {})
    publisher.post(run + "averages/", {"day": "2025-04-01"})
    assert list_accounts(publisher, run + "averages.csv") == letters


@pytest.mark.parametrize(
    ("heading", "old", "new", "letters"),
    [
        ("Read Type", "Final", "Actual", ["1"]),
        ("Account Status", "Inactive", "Active", ["1"]),
        ("Account Status", "Inactive", "Inactive", []),
    ],
)
def test_one_meter_of_two_does_not_close_an_account(publisher, send, heading, old, new, letters):
    load(TOWNS["monthly"]).staff.add(User.objects.get())
    rows = [[*row, meter, new] for meter in "AB" for row in make_winter("1")]
    rows[-1][-1] = old
    table = [[*HEADINGS, "Meter", heading], *rows]
    submit(publisher, run := send(table, "sample", date=""), {})
    assert list_accounts(publisher, run + "averages.csv") == letters


def test_closed_accounts_may_fill_the_start_of_the_file(publisher, send):
    load(TOWNS["monthly"]).staff.add(User.objects.get())
    rows = [[*row, "Closed"] for number in range(1010) for row in make_winter(str(number))]
    rows += [[*row, "Active"] for row in make_winter("open")]
    submit(publisher, run := send([[*HEADINGS, "Status"], *rows], "sample", date=""), {})
    assert list_accounts(publisher, run + "averages.csv") == ["open"]
