"""Every row of a file of accounts is used, left out for a reason, or unreadable."""

import csv
from io import BytesIO

import openpyxl
import pytest

from tests import exports
from tests.staff.forms import submit
from tests.support import load, text_of
from tests.towns import make_town

HEADER = "Account,Date,Usage (gal),Sewer Charge"
# These bills average 4,330 gallons in Kirby, which is $36.66.
WINTER = ["12/14/2025,3000,", "1/14/2026,5000,", "2/14/2026,5000,"]
JULY = "7/14/2026,9000,36.66"


def rows_of(account, bills=(*WINTER, JULY)):
    return [f"{account},{bill}" for bill in bills]


@pytest.fixture
def account_for(bill, tmp_path):
    """Bills some lines, and gives the accounts, the summary and the rows that were not used."""

    def run(lines, *flags, **options):
        path = tmp_path / "rows.csv"
        accounts, summary = bill("\n".join(lines), "--rows", str(path), *flags, **options)
        with path.open(newline="") as file:
            heading, *unused = csv.reader(file)
        assert heading == ["row", "account_id", "fate", "reason"]
        return accounts, summary, unused

    return run


@pytest.mark.parametrize(
    "july",
    [
        "7/14/2026,9,000,36.66",
        "7/14/2026,9,000,",
        ",9000,36.66",
        "#VALUE!,9000,36.66",
        "########,9000,36.66",
        "7/1",
        "7/14/2026,########,36.66",
        "7/14/2026,9000,3x.66",
    ],
)
def test_an_unreadable_last_row_fails_its_account_and_does_not_close_it(account_for, july):
    accounts, summary, unused = account_for([HEADER, *rows_of(1), *rows_of(2, [*WINTER, july])])
    assert (accounts["1"]["total"], accounts["2"]["outcome"]) == ("36.66", "failed")
    assert "Row 9" in accounts["2"]["error"]
    assert [row[:3] for row in unused] == [["9", "2", "unreadable"]]
    assert "Rows: 8. Used: 7. Left out: 0. Unreadable: 1." in summary
    assert "EXIT 1" in summary


@pytest.mark.parametrize("cells", ["5,000,", "5OOO,"])
@pytest.mark.parametrize(
    ("day", "total"), [("11/14/2025", "36.66"), ("12/20/2025", ""), ("3/14/2026", "36.66")]
)
def test_an_unreadable_row_fails_only_the_bills_that_it_could_belong_to(
    account_for, cells, day, total
):
    accounts, _summary, unused = account_for([HEADER, *rows_of(1), f"1,{day},{cells}"])
    assert accounts["1"]["total"] == total
    assert [row[:3] for row in unused] == [["6", "1", "unreadable"]]
    assert ("does not depend on: 6." in accounts["1"]["remarks"]) == bool(total)


def test_an_unreadable_row_in_an_earlier_winter_fails_a_rule_that_averages_winters(account_for):
    load(make_town(rule={"winters": 2}))
    last_winter = ["12/14/2024,3000,", "1/14/2025,5,000,", "2/14/2025,5000,"]
    accounts, _summary, _unused = account_for(
        [HEADER, *rows_of(1, last_winter), *rows_of(1)], slug="sample"
    )
    assert accounts["1"]["error"].startswith("earlier_1: Row 3 has more cells")


def test_a_comma_that_moves_the_account_number_fails_that_account(account_for, three_processes):
    lines = [
        f"Name,{HEADER}",
        *(f"Elm,{row}" for account in range(1, 7) for row in rows_of(account)),
    ]
    lines[-1] = lines[-1].replace("Elm", "Elm, Inc.")
    accounts, _summary, unused = account_for(lines)
    assert [cells["outcome"] for cells in accounts.values()] == ["matches"] * 5 + ["failed"]
    assert [row[:3] for row in unused] == [["25", "6", "unreadable"]]


def test_a_number_that_a_spreadsheet_saved_under_no_heading_is_a_stray_comma(account_for):
    lines = [f"{line}," for line in [HEADER, *rows_of(1), *rows_of(2, WINTER)]]
    accounts, _summary, _unused = account_for([*lines, "2,7/14/2026,9,000,36.66"])
    assert (accounts["1"]["total"], accounts["2"]["outcome"]) == ("36.66", "failed")


def test_totals_headings_and_small_print_are_left_out(account_for, three_processes):
    lines = [HEADER, *rows_of(1), "1 Total,,22000,36.66", HEADER, *rows_of("Total Wine")]
    lines += [",Subtotal,22000,36.66", "Grand Total,7/14/2026,44000,73.32", "Page 1 of 1"]
    accounts, summary, unused = account_for(lines)
    assert {name: cells["total"] for name, cells in accounts.items()} == {
        "1": "36.66",
        "Total Wine": "36.66",
    }
    assert [(row[0], row[2]) for row in unused] == [
        (row, "left_out") for row in ("6", "7", "12", "13", "14")
    ]
    assert "Rows: 13. Used: 8. Left out: 5. Unreadable: 0." in summary
    assert "EXIT" not in summary


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, *rows_of(1), *rows_of("4.56789E+11")],
        ["account_id,average", "1,4330", "4.56789E+11,4330"],
    ],
    ids=["export", "list"],
)
def test_account_numbers_that_excel_shortened_fail(account_for, lines):
    accounts, _summary, unused = account_for(lines)
    assert (accounts["1"]["total"], accounts["4.56789E+11"]["total"]) == ("36.66", "")
    assert "Excel has shortened" in accounts["4.56789E+11"]["error"]
    assert {row[2] for row in unused} == {"unreadable"}


def test_an_account_with_only_other_services_is_no_failure(account_for):
    lines = [f"{HEADER},Service,Class", *(f"{row},Water,Residential" for row in rows_of(1))]
    accounts, summary, unused = account_for([*lines, "2,7/14/2026,700,,Electric,E1"])
    assert (accounts["2"]["outcome"], accounts["2"]["error"]) == ("no_water", "")
    assert unused == [["6", "2", "left_out", "It is for “Electric”."]]
    assert "With no water service in the file: 1." in summary
    assert "EXIT" not in summary


def test_a_lists_rows_are_accounted_for_too(account_for):
    lines = [
        "account_id,average,status,class",
        "1,9000,Void,R",
        "1,4330,,R",
        "=2,x,,R",
        "3,900,,P",
        "Total,14230,,",
    ]
    accounts, summary, unused = account_for(lines, "--class", "R=residential", "--class", "P=none")
    assert accounts["1"]["total"] == "36.66"
    assert [row[:3] for row in unused] == [
        ["2", "1", "left_out"],
        ["4", "'=2", "unreadable"],
        ["5", "3", "left_out"],
        ["6", "Total", "left_out"],
    ]
    assert "Rows: 5. Used: 1. Left out: 3. Unreadable: 1." in summary


def test_a_row_with_months_across_counts_once(account_for):
    lines = [
        "Account,Dec 2025,Jan 2026,Feb 2026",
        "1,3000,5000,5000",
        "2,3,000,5000,5000",
        "3,x,y,5000",
        "Total,1,2,3",
    ]
    accounts, summary, _unused = account_for(lines)
    assert [cells["total"] for cells in accounts.values()] == ["36.66", "", ""]
    assert "Rows: 4. Used: 1. Left out: 1. Unreadable: 2." in summary


def test_the_clerk_can_name_the_column_that_marks_a_row_as_void(bill):
    lines = [
        f"{HEADER},X9",
        *(f"{row},ok" for row in rows_of(1)),
        "1,1/12/2026,50000,,Void - misread",
    ]
    assert bill("\n".join(lines), "--column", "status=X9")[0]["1"]["total"] == "36.66"


@pytest.mark.parametrize(
    ("name", "says"), [("accounts", "the file of accounts"), ("no/rows.csv", "cannot be written")]
)
def test_the_list_of_rows_never_replaces_the_file_or_gets_lost(bill, tmp_path, name, says):
    accounts, summary = bill("account_id,average\n1,4330", "--rows", str(tmp_path / name))
    assert (accounts, says in summary) == ({}, True)
    assert (tmp_path / "accounts").read_text() == "account_id,average\n1,4330"


def test_the_admin_shows_the_counts_and_offers_the_rows(publisher, send):
    rows = [
        exports.HEADINGS,
        *exports.bills("1", code="residential"),
        ["1", "residential", "soon", "5", ""],
    ]
    submit(publisher, run := send([*rows, ["Total", "", "", "9", ""]]), {})
    assert "Could not be read: 1." in text_of(publisher.get(run))
    page = text_of(publisher.get(run + "reading/"))
    assert "Rows below the headings 9 Used 7 Left out 1 Unreadable 1" in page
    assert (
        '9,1,unreadable,"Row 9: “soon” is not a date'
        in publisher.get(run + "rows.csv").content.decode()
    )


def test_a_customer_called_total_is_no_total(account_for):
    lines = [
        f"Name,{HEADER}",
        *(f"Salon Total,{row}" for row in rows_of(1, [*WINTER, ",9000,36.66"])),
    ]
    assert account_for(lines)[0]["1"]["error"].startswith("Row 5 has no date")
    assert account_for(["Name,account_id,average", "Total,1,4330"])[0]["1"]["total"] == "36.66"


def test_rows_with_no_number_fail_the_account_above_them_only_if_they_fit_it(account_for):
    printed_once = [f"2,{JULY}", *(f",{bill}" for bill in WINTER)]
    accounts, _summary, _unused = account_for([HEADER, *printed_once, *rows_of(1), f",{JULY}"])
    assert (accounts["1"]["total"], accounts["2"]["error"]) == (
        "36.66",
        "use_dec: Row 3 has no account number. Put one on every row.",
    )


def test_a_bill_with_no_reading_makes_an_account_neither_new_nor_closed(account_for):
    unread_first = rows_of(2, ["12/14/2025,N/A,", *WINTER[1:], JULY])
    accounts, _summary, unused = account_for(
        [HEADER, *rows_of(1), *unread_first, *rows_of(3, [*WINTER, "7/14/2026,No read,"])]
    )
    assert "no bill for December 2025, and is not a new account" in accounts["2"]["error"]
    assert (accounts["3"]["status"], [row[0] for row in unused]) == ("billed", ["6", "13"])


def test_a_lists_unit_may_be_in_its_title_or_on_each_row(account_for):
    titled = ["Water use in hundreds of gallons", "Account No,Dec,Jan,Feb", "1,30,50,50"]
    assert account_for(titled)[0]["1"]["total"] == "36.66"
    accounts, _summary, unused = account_for(
        ["Account No,UOM,Dec,Jan,Feb", "1,KGAL,3,5,5", "2,kWh,700,800,900"]
    )
    assert {name: cells["total"] for name, cells in accounts.items()} == {"1": "36.66"}
    assert unused == [["3", "2", "left_out", "It is for “kWh”."]]


@pytest.mark.parametrize(
    "lines",
    [
        [
            "Account,Date,Gallons,Notes",
            "1,12/14/2025,3000",
            "1,1/14/2026,5,000",
            "1,2/14/2026,5000",
        ],
        [
            "Account No,Dec,Jan,Feb,Notes",
            "2,3000,5000,5000",
            "1,3000,5,000,5000",
            "3,3000,5000,5000",
        ],
    ],
)
def test_a_stray_comma_is_noticed_where_rows_leave_off_their_blank_cells(account_for, lines):
    assert "Row 3 has more cells" in account_for(lines)[0]["1"]["error"]


@pytest.mark.parametrize(
    ("day", "says"), [("1/1/1900", "Row 9: “1/1/1900”"), ("7/14/2062", "Rows 8 and 9 are dated")]
)
def test_a_date_that_cannot_be_right_does_not_close_an_account(account_for, day, says):
    accounts, _summary, _unused = account_for(
        [HEADER, *rows_of(1), *rows_of(2, [*WINTER, f"{day},9000,"])]
    )
    assert says in accounts["2"]["error"]


@pytest.mark.parametrize(("water", "other"), [("W", "E"), ("WATER", "PWR")])
def test_an_account_whose_service_is_unknown_is_not_billed_as_water(account_for, water, other):
    lines = [
        f"{HEADER},Svc",
        *(f"{row},{water}" for row in rows_of(1)),
        *(f"{row},{other}" for row in rows_of(2)),
    ]
    accounts, _summary, _unused = account_for(lines)
    assert (accounts["1"]["total"], "not known to be water" in accounts["2"]["error"]) == (
        "36.66",
        True,
    )


def test_a_dated_total_may_stand_in_the_column_of_names(account_for):
    lines = [
        f"Name,{HEADER}",
        *(f"Elm,{row}" for row in rows_of(1)),
        "Account Total,1,7/14/2026,22000,36.66",
    ]
    accounts, _summary, unused = account_for(lines)
    assert (accounts["1"]["outcome"], unused) == (
        "matches",
        [["6", "1", "left_out", "It is a total."]],
    )


@pytest.mark.parametrize("header", [HEADER, "account_id,average"], ids=["export", "list"])
@pytest.mark.parametrize(("digits", "total"), [(15, "36.66"), (16, "")])
def test_a_workbook_cannot_hold_an_account_number_of_over_15_digits(bill, header, digits, total):
    book = openpyxl.Workbook()
    book.active.append(header.split(","))
    for cells in [*WINTER, JULY] if header == HEADER else ["4330"]:
        book.active.append([int("1" * digits), *cells.split(",")])
        book.active.append(["2" * 16, *cells.split(",")])
    book.save(saved := BytesIO())
    stored, text = bill(saved.getvalue())[0].values()
    assert (stored["total"], text["total"]) == (total, "36.66")
    assert ("only 15 digits" in stored["error"]) == (not total)


def test_an_account_with_only_the_other_of_two_columns_is_no_failure(account_for):
    lines = [f"{HEADER},kWh", *(f"{row},700" for row in rows_of(1)), "2,7/14/2026,,,650"]
    accounts, summary, unused = account_for(lines)
    assert [cells["outcome"] for cells in accounts.values()] == ["matches", "no_water"]
    assert unused == [["6", "2", "left_out", "It is for “kWh”."]]
    assert "EXIT" not in summary


def test_whole_numbers_are_read_though_a_row_that_is_left_out_has_an_unclear_comma(bill):
    rows = [
        ["Account", "Read Date", "Usage (gal)", "Service"],
        ["1", "12/15/2025", "3000", "Water"],
        ["1", "1/15/2026", "5000", "Water"],
        ["1", "2/15/2026", "5000", "Water"],
        ["1", "2/15/2026", "812,5", "Electric"],
    ]
    accounts, _summary = bill(rows)
    assert accounts["1"]["total"] == "36.66"
