"""Every row of a history is used, left out for a reason, or unreadable."""

from datetime import date

import pytest

from tests.reading import find, read_winter

ROWS = ["11/14/2025,6100", "12/14/2025,3100", "1/14/2026,5200", "2/14/2026,4300"]
TABLE = "\n".join(["Date,Gallons", *ROWS])


def test_the_api_counts_the_rows_and_gives_each_reason(send):
    text = f"{TABLE}\nDate,Gallons\n{ROWS[3]}\n3/14/2026,\n4/14/2026,4,400\nTotal,99\nThank you"
    answer = send("kirby", text)
    assert answer["row_counts"] == {"used": 4, "left_out": 5, "unreadable": 1}
    assert [
        (each["rows"], each["fate"], each["reason"][:20]) for each in answer["unused_rows"]
    ] == [
        ("9", "unreadable", "Row 9 has more cells"),
        ("5", "left_out", "It repeats another r"),
        ("6", "left_out", "It repeats the headi"),
        ("8", "left_out", "Its use is blank."),
        ("10", "left_out", "It is a total or an "),
        ("11", "left_out", "It has no date and n"),
    ]


@pytest.mark.parametrize("row", ["1/14/2026,5,200", "1/14/2026 5200", "1/14/2026;5200"])
def test_a_damaged_row_fails_its_own_bill_and_leaves_the_others(row):
    finding = find(TABLE.replace(ROWS[2], row))
    assert finding.inputs == {"use_dec": "3100", "use_feb": "4300"}
    assert finding.errors["use_jan"][0].startswith("Row 4")
    assert finding.errors["file"][0] in finding.errors["use_jan"][0]


def test_an_unreadable_last_bill_does_not_send_the_reader_back_a_winter():
    last_winter = "\n12/14/2024,900\n1/14/2025,900\n2/14/2025,900"
    finding = find(TABLE.replace("4300", "4,300") + last_winter)
    assert (finding.inputs["use_dec"], "use_feb" in finding.errors) == ("3100", True)


def test_a_last_row_with_no_date_is_a_total_only_if_it_is_the_sum():
    assert read_winter(f"{TABLE}\n,18700") == [3100, 5200, 4300]
    assert find(f"{TABLE}\n,18701").errors == {
        "file": ["Row 6 has no date. Add it, or remove the row."]
    }


def test_an_unreadable_reading_is_named_in_the_bill_that_opens_with_it():
    readings = "Date,Reading (gal)\n10/14/2025,9000\n11/14/2025,1?000\n12/14/2025,18000\n"
    readings += "1/14/2026,22000\n2/14/2026,25000"
    assert find(readings).errors["use_dec"][0].startswith("Row 3: “1?000”")


@pytest.mark.parametrize("days", [("20251214", "20260114", "20260214"), ("12/14", "1/14", "2/14")])
def test_a_stray_comma_is_noticed_however_the_dates_are_written(days):
    finding = find("Date,Gallons\n{},3100\n{},5,200\n{},4300".format(*days))
    assert "Row 3 has more cells" in finding.errors["file"][0]


@pytest.mark.parametrize(("use", "is_refused"), [("-5200", True), ("5200", False)])
def test_a_void_row_with_no_date_is_left_out_unless_it_reverses_a_bill(use, is_refused):
    finding = find("\n".join(["Date,Gallons,Status", *ROWS, f",{use},Reversal"]))
    assert ("Row 6 has no date" in str(finding.errors)) == is_refused
    assert ("use_jan" in finding.inputs) != is_refused


def test_a_name_that_every_row_starts_with_is_not_the_label_of_a_total():
    rows = [f"Total Wine,{row}" for row in ROWS] + ["Winter average,2/28/2026,4200"]
    assert read_winter("\n".join(["Customer,Date,Gallons", *rows])) == [3100, 5200, 4300]


@pytest.mark.parametrize("label", ["Winter avg", "Max", "2026 YTD"])
def test_a_statistic_below_the_bills_is_left_out(label):
    finding = find(f"{TABLE}\n{label},4000")
    assert (finding.errors, finding.row_counts) == ({}, (4, 1, 0))


@pytest.mark.parametrize(("day", "february"), [(14, "0"), (13, None)])
def test_a_zero_for_a_day_that_has_not_come_is_no_bill(day, february):
    finding = find(TABLE.replace("4300", "0"), date(2026, 2, day))
    assert finding.inputs.get("use_feb") == february
