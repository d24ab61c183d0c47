"""The words and flags that mark a row as void, estimated or another line, and those that do not."""

import pytest

from tests.reading import find, list_notes, marked, read_both, read_export

BILLS = [3100, 5200, 4300]


@pytest.mark.parametrize(("mark", "december"), [("Y", 3100), ("N", None), ("1/20/2026", 3100)])
def test_a_column_may_flag_the_void_rows(mark, december):
    rows = ["12/14/2025,3100,", f"12/16/2025,900,{mark}", "1/14/2026,5200,", "2/14/2026,4300,"]
    text = "\n".join(["Date,Gallons,Voided", *rows])
    assert find(text).inputs.get("use_dec") == (december and str(december))


def test_a_note_that_only_mentions_canceling_voids_nothing():
    rows = ["12/14/2025,3100,Cancel autopay", "1/14/2026,5200,", "2/14/2026,4300,"]
    assert find("\n".join(["Date,Gallons,Notes", *rows])).inputs["use_dec"] == "3100"


@pytest.mark.parametrize(
    ("types", "notes"),
    [
        (["Actual", "Actual", "Actual", "Actual", "Estimated"], []),
        (["E", "A", "A", "A", "A"], ["December 2025: this is the first real reading"]),
        (["A", "A", "A", "Est", "A"], ["February 2026: the table marks this use as estimated"]),
    ],
)
def test_an_estimated_reading_and_the_one_after_it_get_a_note(types, notes):
    days = ["11/14/2025", "12/14/2025", "1/14/2026", "2/14/2026", "3/14/2026"]
    rows = [f"{day},{kind},4000" for day, kind in zip(days, types, strict=True)]
    found = list_notes(find("\n".join(["Date,Read Type,Gallons", *rows])), "estimated_read")
    assert [text[: len(start)] for text, start in zip(found, notes, strict=True)] == notes


@pytest.mark.parametrize(
    ("heading", "usual", "void"),
    [
        ("Deleted", "N", "Y"),
        ("IsVoid", "0", "1"),
        ("Reversal Date", "", "1/16/2026"),
        ("Reversed", "0.0", "1.0"),
        ("Void Date", "1/1/1900", "1/16/2026"),
        ("Void Date", "00/00/0000", "1/16/2026"),
        ("Voided By", "", "clerk 4"),
        ("Rec Status", "P", "Voided"),
        ("Notes", "", "Void - misread"),
        ("X17", "", "VOID"),
    ],
)
def test_each_way_of_marking_a_void(heading, usual, void):
    rows = [*marked(usual, usual, usual), f"1/13/2026,52000,{void}"]
    assert read_both(f"Date,Gallons,{heading}", rows) == (BILLS, BILLS)


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("Autopay", marked(december="Cancelled")),
        ("Account Status", marked(february="Canceled")),
        ("Notes", marked(january="Total due")),
        ("Comments", marked(january="void check on file")),
        ("Subdivision", marked("Storm Ridge", "Storm Ridge", "Fire Tower")),
        ("Status", marked("A", "V", "A")),
        ("Description", marked(*["12 El Camino Real"] * 3)),
    ],
)
def test_words_about_something_else_leave_a_bill_standing(heading, rows):
    assert read_both(f"Date,Gallons,{heading}", rows) == (BILLS, BILLS)


@pytest.mark.parametrize(
    ("heading", "rows"),
    [("Status", marked(*["Autopay"] * 3)), ("Amount", marked("30.00", "-12.00", "35.00"))],
)
def test_an_empty_homes_bill_of_zero_is_not_a_payment(heading, rows):
    rows = [row.replace("5200", "0") for row in rows]
    assert read_both(f"Date,Gallons,{heading}", rows) == ([3100, 0, 4300],) * 2


@pytest.mark.parametrize("total", ["Total", "All tiers"])
def test_a_total_in_a_column_of_tiers_is_no_tier(total):
    rows = [*marked("1", total, "1"), "1/14/2026,2000,1", "1/14/2026,3200,2"]
    assert read_both("Date,Gallons,Tier", rows) == (BILLS, BILLS)


@pytest.mark.parametrize(
    ("first", "second", "january"),
    [
        ("Water (old rate)", "Water (revised rate)", 6100),
        ("Water minimum", "Water usage", 6100),
        ("WA", "GS", 5200),
        ("Water", "NG", 5200),
        ("Water 0-2000 gal", "Water 2001+ gal", 6100),
        ("Tier 1 Indoor", "Tier 2 Outdoor", 6100),
        ("W", "E", None),
    ],
)
def test_an_export_adds_two_lines_only_if_both_are_water(first, second, january):
    rows = [*marked(first, first, first), f"1/14/2026,900,{second}"]
    assert read_both("Date,Gallons,Service", rows)[1] == (january and [3100, january, 4300])


def test_a_void_is_found_however_far_down_an_export_it_is():
    rows = [f"{account},{row}" for account in range(1100) for row in marked(*["OK"] * 3)]
    accounts, _ledger = read_export(
        "\n".join(["Account,Date,Gallons,X17", *rows, "5,1/13/2026,52000,VOID"])
    )
    assert accounts["5"].parameters["use_jan"] == 5200


@pytest.mark.parametrize(
    ("heading", "usual", "odd"),
    [("Active", "Y", "N"), ("X17", "0", "1"), ("Bill State", "", "Cancelled")],
)
def test_two_rows_are_not_added_if_a_column_that_is_not_understood_tells_them_apart(
    heading, usual, odd
):
    rows = [*marked(usual, usual, usual), f"1/13/2026,52000,{odd}"]
    assert read_both(f"Date,Gallons,{heading}", rows) == (None, None)


@pytest.mark.parametrize("heading", ["Description", "Heat Type"])
def test_words_about_the_building_do_not_outweigh_a_heading_that_says_water(heading):
    assert read_both(f"Date,Water gallons,{heading}", marked(*["Gas"] * 3)) == (BILLS, BILLS)
