"""Months with no year, years side by side, and a sheet for each year."""

from datetime import date

import pytest

from tests.readers.test_evidence import workbook
from tests.reading import find, list_notes, read_winter

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
USES = [3100, 3200, 2900, 4400, 5100, 6800, 7500, 7100, 5600, 4700, 3900, 4200]
CALENDAR_YEAR = [f"{month},{use}" for month, use in zip(MONTHS, USES, strict=True)]
IN_DECEMBER = date(2026, 12, 28)


@pytest.mark.parametrize("title", ["", "Water use in 2026\n"])
@pytest.mark.parametrize("step", [1, -1])
def test_the_december_of_a_calendar_year_is_not_in_its_januarys_winter(title, step):
    text = title + "\n".join(["Month,Gallons", *CALENDAR_YEAR[::step]])
    finding = find(text, IN_DECEMBER)
    assert finding.inputs == {"use_jan": "3100", "use_feb": "3200"}
    assert "December 2025 is missing" in finding.errors["use_dec"][0]


@pytest.mark.parametrize("step", [1, -1])
def test_twelve_months_that_run_through_a_new_year_hold_one_winter(step):
    rows = (CALENDAR_YEAR[6:] + CALENDAR_YEAR[:6])[::step]
    assert read_winter("\n".join(["Month,Gallons", *rows])) == [4200, 3100, 3200]


def test_a_february_at_the_top_of_the_list_is_not_in_the_winter_at_its_end():
    finding = find(
        "\n".join(["Month,Gallons", *CALENDAR_YEAR[1:], CALENDAR_YEAR[0]]), date(2026, 1, 30)
    )
    assert not {"use_dec", "use_feb"} <= finding.inputs.keys()
    assert finding.errors


@pytest.mark.parametrize("today", [IN_DECEMBER, date(2027, 7, 15)])
@pytest.mark.parametrize(
    ("headings", "line"),
    [
        ("This Year,Last Year", "{},9000"),
        ("Usage (gal),Same month last year", "{},9000"),
        ("Current year (gal),Prior year (gal)", "{},9000"),
        ("This Year,Last Year,Change,", "{},9000,-9%,"),
    ],
)
def test_this_years_january_follows_last_years_december(today, headings, line):
    text = "\n".join([f"Month,{headings}", *map(line.format, CALENDAR_YEAR)])
    assert read_winter(text, today=today) == [9000, 3100, 3200]


def test_this_year_may_be_the_last_twelve_months():
    rows = [f"{row},9000" for row in CALENDAR_YEAR[6:] + CALENDAR_YEAR[:6]]
    finding = find("\n".join(["Month,This year,Last year", *rows]))
    assert finding.inputs == {
        "use_dec": "4200",
        "use_jan": "3100",
        "use_feb": "3200",
        "last_average": "9000",
    }


LAST_YEAR = "Date,Gallons\n11/14/2025,6100\n12/14/2025,3100"
THIS_YEAR = "Date,Gallons\n1/14/2026,5200\n2/14/2026,4300\nTotal,9500"


def test_sheets_that_follow_each_other_are_one_table():
    finding = find(workbook(Later=THIS_YEAR, Earlier=LAST_YEAR))
    assert finding.inputs == {"use_dec": "3100", "use_jan": "5200", "use_feb": "4300"}
    assert [row.rows for row in finding.rows] == ["3 (Earlier)", "2 (Later)", "3 (Later)"]
    assert list_notes(finding, "sheet") == [
        "The sheets “Later” and “Earlier” were read as one table."
    ]
    assert (finding.row_counts, finding.unused_rows[0].rows) == ((4, 1, 0), "4 (Later)")


def test_a_sheets_name_gives_its_months_their_year():
    sheets = {
        "2025": "Month,Gallons\nNov,6100\nDec,3100",
        "2026": "Month,Gallons\nJan,5200\nFeb,4300",
    }
    assert read_winter(workbook(**sheets)) == [3100, 5200, 4300]


@pytest.mark.parametrize(
    "other",
    [
        {"Electric": LAST_YEAR},
        {"Irrigation": LAST_YEAR},
        {"Rental": LAST_YEAR + "\n3/14/2026,900"},
        {"Earlier": LAST_YEAR.replace("Gallons", "CCF")},
    ],
    ids=lambda other: next(iter(other)),
)
def test_sheets_that_overlap_or_differ_are_not_joined(other):
    finding = find(workbook(Home=THIS_YEAR, **other))
    assert "December 2025 is missing" in finding.errors["use_dec"][0]


@pytest.mark.parametrize("title", ["Use for 1/1/2025 - 12/31/2025", "Use for 2025\nCopyright 2026"])
def test_a_title_gives_the_year_of_the_use_and_not_of_the_file(title):
    finding = find("\n".join([title, "Month,Gallons", *CALENDAR_YEAR]), IN_DECEMBER)
    assert "December 2024 is missing" in finding.errors["use_dec"][0]


def test_a_month_on_a_sheet_that_was_not_read_is_not_just_called_missing():
    finding = find(workbook(Later=THIS_YEAR, Earlier=LAST_YEAR.replace("Gallons", "Use (gal)")))
    assert "Only the sheet “Later” was read." in finding.errors["use_dec"][0]
    alone = find(workbook(Later=THIS_YEAR, About="City of Sample"))
    assert "sheet" not in alone.errors["use_dec"][0]


SIDE_BY_SIDE = ["Month,2025,2026", "Jan,900,5200", "Feb,900,4300", "Nov,,", "Dec,3100,"]


def test_every_row_under_years_side_by_side_is_counted():
    finding = find("\n".join([*SIDE_BY_SIDE, "Annual,4900,9500", "Thank you"]))
    assert (finding.inputs["use_dec"], finding.row_counts) == ("3100", (3, 3, 0))


def test_a_misspelled_month_under_years_side_by_side_is_not_called_missing():
    finding = find("\n".join(SIDE_BY_SIDE).replace("Feb", "Fbe"))
    assert "Row 3: “Fbe” is not a date" in finding.errors["file"][0]


def test_a_year_on_a_row_of_its_own_is_not_a_row_of_headings():
    text = "Month,Gallons\n2025,\nNov,6100\nDec,3100\n2026,\nJan,5200\nFeb,4300"
    assert read_winter(text) == [3100, 5200, 4300]


NEW_YEARS_DAY = date(2027, 1, 1)


@pytest.mark.parametrize(("today", "year"), [(NEW_YEARS_DAY, 2025), (date(2027, 3, 1), 2026)])
def test_a_column_with_months_to_come_is_last_years_until_this_winter_is_over(today, year):
    rows = [f"{row},900" for row in CALENDAR_YEAR[:11]] + ["Dec,,900"]
    finding = find("\n".join(["Month,This Year (gal),Last Year (gal)", *rows]), today)
    assert [(row.bill, row.read_as) for row in finding.rows[:2]] == [
        (f"December {year}", "900 → 900 gallons"),
        (f"January {year + 1}", "3100 → 3,100 gallons"),
    ]


@pytest.mark.parametrize("title", ["Water usage as of January 1 2027", "Run on Jan 1 2027"])
def test_the_day_of_a_download_does_not_give_its_months_their_year(title):
    rows = [title, "Month,Gallons", "Dec,900", *CALENDAR_YEAR]
    assert find("\n".join(rows), NEW_YEARS_DAY).rows[0].bill == "December 2025"


def test_zeros_for_the_months_to_come_do_not_make_a_table_last_years():
    rows = ["Jan,700 gal,5200 gal", *(f"{month},0 gal,4000 gal" for month in MONTHS[1:])]
    finding = find("\n".join(["Month,This Year,Last Year", *rows]), date(2027, 1, 20))
    assert (finding.rows[0].bill, finding.inputs["use_jan"]) == ("January 2026", "5200")


@pytest.mark.parametrize(
    ("today", "months"), [(date(2027, 2, 13), ["February"]), (date(2027, 2, 14), [])]
)
def test_a_bill_that_is_dated_after_today_gets_a_note(today, months):
    finding = find("Date,Gallons\n12/14/2026,3100\n1/14/2027,5200\n2/14/2027,4300", today)
    assert [note.split()[0] for note in list_notes(finding, "future_bill")] == months


def test_a_row_is_used_if_any_of_its_years_is():
    rows = [f"{row},4000,0" for row in CALENDAR_YEAR]
    finding = find("\n".join(["Water in gallons", "Month,2025,2026,2027", *rows]), NEW_YEARS_DAY)
    assert (finding.row_counts, finding.unused_rows) == ((12, 0, 0), [])


def test_a_range_of_days_in_a_title_gives_the_months_their_year():
    rows = ["Water usage Jan 1 2025 - Dec 31 2025", "Month,Gallons", *CALENDAR_YEAR]
    assert find("\n".join(rows), NEW_YEARS_DAY).rows[0].bill == "January 2025"
