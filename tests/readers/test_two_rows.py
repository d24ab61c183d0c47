"""Two rows of one account in one month: more water, or the same water twice."""

import pytest

from tests.reading import WINTER, find, read_account, read_both, read_winter

DAYS = ("12/14/2025", "1/14/2026", "2/14/2026")


def list_bills(account):
    return [account.parameters.get(name) for name in WINTER]


def list_pairs(first, second):
    """Return two rows for each month. The second's use equals the first's in December."""
    rows = []
    for day, use in zip(DAYS, (2000, 4000, 3000), strict=True):
        rows += [f"{first},{day},{use}", f"{second},{day},2000"]
    return rows


@pytest.mark.parametrize(
    ("header", "first", "second", "bills"),
    [
        ("Meter,Register", "A,High", "A,Low", [4000, 6000, 5000]),
        ("Register", "High", "Low", [4000, 6000, 5000]),
        ("Register", "Domestic", "Irrigation", [2000, 4000, 3000]),
    ],
)
def test_each_register_is_a_meter(header, first, second, bills):
    assert list_bills(read_account(f"{header},Date,Gallons", list_pairs(first, second))) == bills


@pytest.mark.parametrize(("day", "bills"), [(14, [2100, 4100, 3100]), (18, [None] * 3)])
def test_an_estimate_in_every_month_is_another_meter_only_if_it_has_the_same_date(day, bills):
    rows = []
    for month, use in (("12/%d/2025", 2000), ("1/%d/2026", 4000), ("2/%d/2026", 3000)):
        rows += [f"Estimated,{month % 14},{use}", f"Actual,{month % day},100"]
    assert list_bills(read_account("Read Type,Date,Gallons", rows)) == bills


@pytest.mark.parametrize(
    ("reading", "use", "january"),
    [(108, 5000, None), (104, 1000, None), (103, 0, None), (108, 2000, 5000), (2, 2000, 5000)],
    ids=[
        "read again, higher",
        "read again, lower",
        "read again, no use",
        "more water",
        "a new meter",
    ],
)
def test_a_second_reading_of_one_meter_is_added_only_if_it_follows_on(reading, use, january):
    rows = ["10/14/2025,96,4000", "11/14/2025,100,4000", "12/14/2025,103,3000", "1/9/2026,106,3000"]
    rows += [f"1/14/2026,{reading},{use}", f"2/14/2026,{reading + 4},4000"]
    account = read_account("Meter,Date,Reading,Gallons", [f"A,{row}" for row in rows])
    assert account.parameters.get("use_jan") == january


@pytest.mark.parametrize(("code", "january"), [("RES ELECTRIC", None), ("RES 2", 6000)])
def test_a_row_whose_class_names_electricity_is_not_added_to_water(code, january):
    classes = {"RES": "home", code: "home"}
    account = read_account("Class,Date,Usage", list_pairs("RES", code), classes=classes)
    assert account.parameters.get("use_jan") == january


def test_the_remark_on_more_than_two_rows_names_them_all():
    rows = [f"{day},{use}" for day in DAYS for use in (1000, 200, 30)]
    account = read_account("Date,Gallons", rows)
    assert list_bills(account) == [1230] * 3
    assert "These rows were added, as the bill for January 2026: 5, 6, 7." in account.remarks


@pytest.mark.parametrize("dials", [["High,1000", "Low,200", "Total,1200"], ["Total,1200"]])
def test_a_register_called_total_counts_only_where_there_is_no_other(dials):
    rows = [f"{day},{dial}" for day in DAYS for dial in dials]
    assert list_bills(read_account("Date,Register,Gallons", rows)) == [1200] * 3
    text = "\n".join(["Date,Register,Gallons", *rows])
    assert read_winter(text, meter="all") == [1200] * 3
    assert find(text, meter="all").row_counts.left_out == 3 * (len(dials) > 1)


def test_a_reading_with_a_wrong_first_digit_is_not_taken_for_an_old_meters():
    rows = ["12/14/2025,17000,3000", "1/9/2026,52000,35000", "1/14/2026,22000,5000"]
    rows.append("2/14/2026,26000,4000")
    account = read_account("Meter,Date,Reading,Gallons", [f"A,{row}" for row in rows])
    assert "Rows 3 and 4 conflict" in account.failure.text


def test_another_meters_only_register_is_not_a_total():
    dials = ["A,High,1000", "A,Low,200", "A,Combined,1200", "B,Total,30"]
    rows = [f"{day},{dial}" for day in DAYS for dial in dials]
    header = "Date,Meter,Register,Gallons"
    assert list_bills(read_account(header, rows)) == [1230] * 3
    assert read_winter("\n".join([header, *rows]), meter="all") == [1230] * 3


@pytest.mark.parametrize(("column", "name"), [("Meter", "A"), ("Register", "Main")])
@pytest.mark.parametrize(
    "corrections",
    [["1/20/2026,,Rebill,2500"], ["1/20/2026,,Bill,-4000", "1/20/2026,,Bill,2500"]],
)
def test_a_correction_with_no_meter_is_for_the_only_one(column, name, corrections):
    rows = [f"{day},{name},Bill,4000" for day in DAYS]
    bills = read_both(f"Date,{column},Type,Gallons", rows + corrections)
    assert bills == ([4000, 2500, 4000],) * 2


@pytest.mark.parametrize(
    ("row", "january", "is_mentioned"),
    [
        ("1/20/2026,,Rebill,2500", None, True),
        ("1/20/2026,,Adjustment,2500", None, True),
        ("6/20/2026,,Bill,-2500", 8000, True),
        ("1/20/2026,,Void,2500", 8000, False),
        ("3/20/2026,,Rebill,0", 8000, False),
    ],
)
def test_a_correction_with_no_meter_fails_its_month_where_there_are_two(row, january, is_mentioned):
    rows = [f"{day},{meter},Bill,4000" for day in DAYS for meter in "AB"] + [row]
    header = "Date,Meter,Type,Gallons"
    finding = find("\n".join([header, *rows]), meter="all")
    account = read_account(header, rows)
    assert account.parameters.get("use_jan") == january
    assert ("use_jan" in finding.errors) == (january is None)
    said = [str(finding.notes), str(account.remarks)]
    assert ["Row 8 corrects a bill" in text for text in said] == [is_mentioned] * 2


@pytest.mark.parametrize("days", [("8/14/2025", "9/14/2025"), ("5/14/2026", "6/14/2026")])
def test_a_correction_with_no_meter_is_not_for_one_that_was_out_of_service(days):
    rows = [f"{day},A,4000" for day in ("7/14/2025", *DAYS, "7/14/2026")]
    rows += [f"{day},B,100" for day in days] + ["1/20/2026,,-1500"]
    assert list_bills(read_account("Date,Meter,Gallons", rows)) == [4000, 2500, 4000]


@pytest.mark.parametrize("meter", ["", "7781"])
def test_a_total_need_not_have_its_registers_meter_number_or_day(meter):
    rows = []
    for day in DAYS:
        rows += [f"{day},7781H,High,1000", f"{day},7781L,Low,200"]
        rows.append(f"{day.replace('/14/', '/28/')},{meter},Total,1200")
    assert list_bills(read_account("Date,Meter,Register,Gallons", rows)) == [1200] * 3


def test_a_meter_can_be_replaced_in_the_first_month_of_a_file():
    rows = ["12/9/2025,108500,3000", "12/14/2025,1400,1400", "1/14/2026,6400,5000"]
    rows.append("2/14/2026,10400,4000")
    account = read_account("Meter,Date,Reading,Gallons", [f"A,{row}" for row in rows])
    assert list_bills(account) == [4400, 5000, 4000]


def test_a_rebill_of_a_compound_meters_total_is_not_added_to_its_registers():
    rows = [f"{day},{dial},Bill" for day in DAYS for dial in ("High,900", "Low,90", "Total,990")]
    account = read_account("Date,Register,Gallons,Type", [*rows, "1/20/2026,Total,500,Rebill"])
    assert "Row 11 corrects a bill" in account.failure.text


@pytest.mark.parametrize(
    ("first", "second", "january"),
    [("RES", "RES ELECTRIC", None), ("RES ELECTRIC", "RES ELECTRIC", 6000), ("RES", "RES", 6000)],
)
def test_a_meter_whose_class_names_electricity_is_not_added_to_another(first, second, january):
    rows = list_pairs(f"{first},A", f"{second},B")
    classes = {"RES": "home", "RES ELECTRIC": "home"}
    account = read_account("Class,Meter,Date,Gallons", rows, classes=classes)
    assert account.parameters.get("use_jan") == january
    assert ("Meter B is for “RES ELECTRIC”" in str(account.failure)) == (january is None)
