"""An export's columns are known by what is in them, as a history's are."""

import re
from importlib import import_module
from itertools import accumulate

import pytest
from django.apps import apps

from rates.models import Utility
from staff.models import ExportMapping
from tests.staff.forms import submit
from tests.support import text_of

DAYS = ["2025-10-12", "2025-11-12", "2025-12-12", "2026-01-12", "2026-02-12", "2026-03-12"]
# Averages of 4,330 and 2,630: 19.64 + 3.33 x 5.11, and 19.64 + 1.63 x 5.11.
USES = {"01": [5200, 4100, 4800, 4100, 9000], "02": [3000, 2500, 2800, 2600, 9000]}
TOTALS = {"01": "36.66", "02": "27.97"}


def export(header, line):
    lines = [header]
    for account, uses in USES.items():
        readings = list(accumulate(uses, initial=100_000))
        for n, use in enumerate(uses):
            parts = {
                "start": DAYS[n],
                "day": DAYS[n + 1],
                "old": readings[n],
                "new": readings[n + 1],
            }
            lines.append(line.format(account=account, use=use, **parts))
    return "\n".join(lines)


def totals(found):
    return {account: cells["total"] for account, cells in found[0].items()}


@pytest.mark.parametrize(
    "text",
    [
        export("Account,Read Date,Prv Reading,Cur Reading", "{account},{day},{old},{new}"),
        export("Account,Read Date,Reading X,Reading Y", "{account},{day},{new},{old}"),
        export("Account,Read Date,r0,r1,cons", "{account},{day},{old},{new},{use}"),
        export("account_id,start,end,used", "{account},{start},{day},{use}"),
        export("Account,When,Usage", "{account},{day},{use}"),
        export("Account,Start,Days,Usage", "{account},{start},30,{use}"),
        export("Account,Date,Usage\n,,100 gal", "{account},{day},{use}").replace("00\n", "\n")[:-2],
        export("Account,Date,Usage,Consumption", "{account},{day},{use},{use}"),
        export("Account,Date,sparte,Usage", "{account},{day},Water,{use}\n{account},{day},Gas,90"),
        re.sub(
            r"(\d{4})-(\d\d)-12", r"12/\2/\1", export("Account,Day,Use", "{account},{day},{use}")
        ),
        "Account,Year,Jan,Feb,Nov,Dec\n01,2025,9000,9000,9000,4100\n01,2026,4800,4100,,\n"
        "02,2026,2800,2600,,\n02,2025,9000,9000,9000,2500",
    ],
    ids=lambda text: text.partition("\n")[0],
)
def test_each_layout_gives_the_same_bills(bill, text):
    assert totals(bill(text)) == TOTALS


def test_the_reading_that_the_clerk_names_keeps_the_one_before_it(bill):
    text = export("Account,Read Date,Prv Reading,Cur Reading", "{account},{day},{old},{new}")
    lacking_november = "\n".join(line for line in text.splitlines() if "2025-11" not in line)
    assert totals(bill(lacking_november, "--column", "reading=Cur Reading")) == TOTALS


@pytest.mark.parametrize(
    ("header", "line", "says"),
    [
        ("Account,Date,Reading A,Reading B", "{account},{day},{new},1{use}", "reading=HEADING"),
        ("Account,Date,Usage,Days,Days late", "{account},{day},{use},30,9", "days=HEADING"),
        ("Account,Date,Route", "{account},{day},{use}", "No column of water use"),
        ("Account,Date,Service,Usage", "{account},{day},Gas,{use}", "of gas, not water"),
    ],
)
def test_what_the_contents_cannot_settle_stops_the_run(bill, header, line, says):
    found, summary = bill(export(header, line))
    assert (found, says in summary) == ({}, True)


def test_an_account_is_never_billed_twice_for_one_date(run):
    rows, summary = run("kirby", "account_id,average\n1,4330\n2,4330\n1,2630")
    assert [row[3] for row in rows[1:]] == ["36.66", "36.66", ""]
    assert "Row 2 has this account too" in rows[3][4]
    assert "Total revenue: $73.32" in summary


def test_a_code_that_is_left_out_takes_its_rows_and_not_its_account(bill):
    header, flags = "Account,Class,Date,Usage", ("--class", "IRR=none", "--class", "R=residential")
    home, lawn = "{account},R,{day},{use}", "{account},IRR,{day},9000"
    for lines in (f"{home}\n{lawn}", f"{lawn}\n{home}"):
        found = bill(export(header, lines) + "\n03,IRR,2026-03-12,9000", *flags)
        assert totals(found) == TOTALS


def test_a_file_with_no_headings_loses_no_row_and_leaves_none_behind(publisher, send):
    rows = [["01", "A. Resident", "1 Example St", day, "4330"] for day in DAYS[2:5]]
    answers = {"account": "Column 1", "date": "Column 4", "use": "Column 5"}
    for _each_time in range(2):
        run = send(rows)
        assert "Confirm the columns" in text_of(publisher.get(run))
        submit(publisher, run, answers)
        assert "01,4330,4330,36.66" in publisher.get(run[:-1] + ".csv").content.decode()
    assert ExportMapping.objects.get().headings == [f"Column {n}" for n in range(1, 6)]


def test_a_row_that_was_kept_as_headings_is_forgotten(bundled):
    first, second = Utility.objects.all()[:2]
    row, classes = ["0101", "A. Resident", "12/15/2025"], {"R1": "residential"}
    ExportMapping.objects.create(
        utility=first, headings=row, columns={"account": "0101"}, classes=classes
    )
    ExportMapping.objects.create(
        utility=second, headings=["Account"], columns={"account": "Account"}
    )
    import_module("staff.migrations.0003_forget_rows_kept_as_headings").forget(apps, None)
    assert list(
        ExportMapping.objects.order_by("pk").values_list("headings", "columns", "classes")
    ) == [
        ([], {}, classes),
        (["Account"], {"account": "Account"}, {}),
    ]
