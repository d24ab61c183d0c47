"""Which bill a credit or a correction is for, when it is not in that bill's month."""

import pytest

from tests.reading import WINTER, find, list_notes, read_both, read_export

HEADER = "Date,Description,Gallons"
NOVEMBER = "11/14/2025,Bill,4000"
DECEMBER = "12/14/2025,Bill,3000"
JANUARY = "1/14/2026,Bill,9000"
FEBRUARY = "2/14/2026,Bill,5000"
MARCH = "3/14/2026,Bill,7000"
FIVE_BILLS = [NOVEMBER, DECEMBER, JANUARY, FEBRUARY, MARCH]


def read_what_is_said(rows, header=HEADER):
    """Return everything that a history and an export each say about these rows."""
    finding = find("\n".join([header, *rows]))
    account = read_export("\n".join([f"Account,{header}", *(f"7,{row}" for row in rows)]))[0]["7"]
    return str((finding.errors, finding.notes)), str((account.failure, account.remarks))


@pytest.mark.parametrize(
    ("rows", "january"),
    [
        # Each credit happens to equal an earlier bill, and nothing shows that it reverses that one.
        (["1/28/2026,Leak adjustment,-4000"], 5000),
        (["1/28/2026,Bill,-3000"], 6000),
        (["3/20/2026,Adjustment,-5000"], 9000),
        # These are borne out by their words, or by a rebill.
        (["1/28/2026,Reversal,-4000"], 9000),
        (["1/28/2026,Bill,-4000", "1/28/2026,Bill,3500"], 9000),
        (["3/20/2026,Cancel,9000", "3/20/2026,Rebill,4500"], 4500),
        (["3/20/2026,Rebill of 01/14/2026,4500"], 4500),
        (["2/20/2026,Rebill 12/14/25 - 1/14/26,4500"], 4500),
        (["3/20/2026,Rebill of 2026-01-14,4500"], 4500),
        (["3/20/2026,Rebill 01/2026,4500"], 4500),
        (["3/20/2026,Rebill of 01-14-2026,4500"], 4500),
        (["3/20/2026,Leak credit for 1/14 bill,-4500"], 4500),
        (["3/20/2026,Rebill Dec-Jan,4500"], 4500),
        (["3/20/2026,Leak credit 2026-01,-4500"], 4500),
        (["3/20/2026,Rebill January due to a misread,4500"], 4500),
        # These numbers are not dates.
        (["1/28/2026,Leak credit under Ord. 2019-12,-2000"], 7000),
        (["3/20/2026,Leak credit on 1/2 inch line,-2000"], 9000),
        # A date that is no bill's own leaves two bills, and a reversal's amount picks one.
        (["3/20/2026,Reversal 1/12/26,-9000", "3/20/2026,Rebill 1/12/26,4500"], 4500),
        # These dates come after every bill, so they say no more than the row's own date.
        (["3/20/2026,Leak credit (repaired 3/15/2026),-3000"], 9000),
        (["3/20/2026,Rebill entered 3/20/2026,4500"], 9000),
        # This one is between two bills that are both after the winter.
        (["4/14/2026,Bill,800", "4/20/2026,Leak credit (repaired 3/15/2026),-700"], 9000),
        # A month's regular bill may have a note about another.
        (["4/14/2026,Sewer adjusted to Dec-Feb average,4400"], 9000),
        (["1/20/2026,Leak credit that may recur,-100"], 8900),
        (["1/24/2026,Adjusted bill,4500"], 4500),
        (["1/24/2026,Factura corregida,4500"], 4500),
        # The bill was exported twice, and then reversed and rebilled.
        ([JANUARY, "1/20/2026,Bill,-9000", "1/20/2026,Bill,4500"], 4500),
        # A credit after the winter fits the bill just before it.
        (["4/14/2026,Bill,-7000", "5/14/2026,Bill,800", "6/14/2026,Bill,-799"], 9000),
    ],
)
def test_a_correction_goes_to_the_bill_that_the_file_shows(rows, january):
    assert read_both(HEADER, [*FIVE_BILLS, *rows]) == ([3000, january, 5000],) * 2


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        (["3/20/2026,Correction - January bill,4500"], "Row 7 changes the bill in row 4"),
        (["3/20/2026,Adjustment for January,3000"], "Row 7 changes the bill in row 4"),
        (["2/20/2026,Rebill of invoice 103,4500"], "Row 7 is a rebill"),
        (["3/20/2026,Rebill Dec-Feb,12000"], "Row 7 is a rebill"),
        (["3/20/2026,Mar rebill of January,4500"], "Row 7 is a rebill"),
        (["3/20/2026,Credit for December and January,-1000"], "Row 7: “-1000”"),
        # This equals February's bill, but nothing says that it is a reversal.
        (["3/20/2026,Leak credit (repaired 1/20/2026),-5000"], "Row 7: “-5000”"),
        (["3/20/2026,Adjustment for 01/2026,3000"], "Row 7 changes the bill in row 4"),
        (["3/20/2026,Rebill 12/13/25 - 1/12/26,4500"], "Row 7 is a rebill"),
        (["3/20/2026,Leak credit (repaired 1/20/2026),-3000"], "Row 7: “-3000”"),
        (["4/14/2026,Bill,-7001"], "Row 7: “-7001”"),
    ],
)
def test_a_correction_that_is_unclear_fails_the_bill_that_it_may_be_for(rows, says):
    assert read_both(HEADER, [*FIVE_BILLS, *rows]) == (None, None)
    assert all(says in said for said in read_what_is_said([*FIVE_BILLS, *rows]))


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("4/14/2026,Bill,-1000", "Row 7 is below zero, and was not taken off"),
        ("3/20/2026,Rebill of invoice 103,4500", "Row 7 is a rebill"),
        ("3/20/2026,Cancel,9000", "Row 7 is marked as void, and has the same use as row 4"),
    ],
)
def test_a_later_row_that_could_be_about_the_winter_is_mentioned(row, says):
    assert read_both(HEADER, [*FIVE_BILLS, row]) == ([3000, 9000, 5000],) * 2
    assert all(says in said for said in read_what_is_said([*FIVE_BILLS, row]))


def test_a_void_bill_that_equals_an_earlier_one_cancels_only_itself():
    rows = [*FIVE_BILLS[:4], "3/14/2026,Void,9000", "3/16/2026,Rebill,7000"]
    assert read_both(HEADER, rows) == ([3000, 9000, 5000],) * 2


def test_bills_that_each_name_the_month_before_are_not_corrections():
    rows = ["12/14/2025,Water for November,3000", "1/14/2026,Water for December,9000"]
    rows.append("2/14/2026,Water for January,5000")
    assert read_both(HEADER, rows) == ([3000, 9000, 5000],) * 2


def test_a_bills_period_that_is_billed_again_later_fails_that_bill():
    header = "Bill Date,Service From,Service To,Gallons"
    rows = ["12/20/2025,11/14/2025,12/14/2025,3000", "1/20/2026,12/14/2025,1/14/2026,9000"]
    rows += ["2/20/2026,1/14/2026,2/14/2026,5000", "3/25/2026,12/14/2025,1/14/2026,4500"]
    assert read_both(header, rows) == (None, None)
    assert all(
        "Row 5 changes the bill in row 3" in said for said in read_what_is_said(rows, header)
    )


def test_a_month_whose_bill_was_voided_is_not_said_to_be_missing():
    finding = find("\n".join([HEADER, DECEMBER, "1/14/2026,Void,9000", FEBRUARY]))
    assert finding.errors["use_jan"] == [
        "No row counts as the bill for January 2026. "
        "Row 3 is marked as void, so it was not counted. You can type this use from your bill."
    ]


@pytest.mark.parametrize(
    ("header", "first", "second", "january"),
    [
        ("Meter,From,To", "A,12/14/2025,1/14/2026", "A,12/14/2025,1/14/2026", None),
        ("Meter,From,To", "A,12/14/2025,1/14/2026", "A,12/14/2025,1/20/2026", None),
        ("Meter,From,To", "A,12/14/2025,1/10/2026", "A,1/10/2026,1/14/2026", 6900),
        ("Meter,Read Type,Date", "A,Estimated,1/14/2026", "A,Actual,1/20/2026", None),
        ("Meter,Read Type,Date", "A,Actual,1/14/2026", "A,Actual,1/20/2026", 6900),
    ],
)
def test_one_meters_water_is_not_added_to_itself(header, first, second, january):
    december, february = "A,11/14/2025,12/14/2025", "A,1/14/2026,2/14/2026"
    if "Type" in header:
        december, february = "A,Actual,12/14/2025", "A,Actual,2/14/2026"
    rows = [f"{december},3000", f"{first},6000", f"{second},900", f"{february},5000"]
    account = read_export("\n".join([f"Account,{header},Gallons", *(f"7,{r}" for r in rows)]))[0][
        "7"
    ]
    assert account.parameters.get("use_jan") == january


PARTS = {
    "early in the bill": (["11/10/2025,11/15/2025,A,600", "11/15/2025,12/10/2025,B,2900"], []),
    "late in the bill": (["11/10/2025,12/5/2025,A,3000", "12/5/2025,12/10/2025,B,500"], []),
    "after the winter": (
        ["11/10/2025,12/10/2025,B,3500"],
        ["2/10/2026,2/28/2026,B,400", "2/28/2026,3/10/2026,C,3000"],
    ),
}


@pytest.mark.parametrize("case", PARTS)
def test_a_meter_that_is_changed_between_readings_gives_two_parts_of_the_next_bill(case):
    december, march = PARTS[case]
    rows = ["10/10/2025,11/10/2025,A,3800", *december, "12/10/2025,1/10/2026,B,4500"]
    rows += ["1/10/2026,2/10/2026,B,4000", *march]
    assert read_both("Start,End,Meter,Gallons", rows) == ([3500, 4500, 4000],) * 2


def test_an_extra_reading_is_part_of_the_next_bill():
    days = ["11/10/2025", "11/28/2025", "12/10/2025", "1/10/2026", "2/10/2026"]
    readings = [100000, 102100, 103500, 108000, 112000]
    rows = [f"{day},{reading}" for day, reading in zip(days, readings, strict=True)]
    assert read_both("Date,Water reading (gal)", rows) == ([3500, 4500, 4000],) * 2
    assert list_notes(find("\n".join(["Date,Water reading (gal)", *rows])), "odd_row") == [
        "Rows 3 and 4 were added, as parts of one bill."
    ]


@pytest.mark.parametrize(
    ("quantities", "bills"),
    [((1, 1, 1), [3000, 1000, 4000]), ((1, 2, 1), [4000, 3000, 5000])],
    ids=["a charge", "water"],
)
def test_a_line_whose_quantity_is_always_one_is_a_charge(quantities, bills):
    rows = []
    days = ("12/14/2025", "1/14/2026", "2/14/2026")
    for day, quantity, use in zip(days, quantities, (3, 1, 4), strict=True):
        rows += [f"7,{day},Water Availability,{quantity}", f"7,{day},Water Usage,{use}"]
    account = read_export("\n".join(["Account,Date,Description,Usage (kgal)", *rows]))[0]["7"]
    assert [account.parameters[name] for name in WINTER] == bills


def test_a_row_for_a_payment_plan_is_not_a_bill_of_zero():
    rows = [DECEMBER, JANUARY, "2/12/2026,Payment plan,0", MARCH]
    assert read_both(HEADER, rows) == (None, None)


@pytest.mark.parametrize(
    "words",
    [
        ["November water", "December water", "January water"],
        ["Water to 11/28/25", "Water to 12/28/25", "Water to 1/28/26"],
    ],
)
def test_a_rebill_goes_to_the_bill_that_is_described_as_it_is(words):
    rows = [f"12/5/2025,{words[0]},3000", f"1/5/2026,{words[1]},9000", f"2/5/2026,{words[2]},5000"]
    rows.append(f"2/12/2026,Rebill {words[1]},4500")
    assert read_both(HEADER, rows) == ([3000, 4500, 5000],) * 2


@pytest.mark.parametrize(
    ("last_row", "bills"),
    [("3/5/2026,1/15/2026,4500", None), ("3/20/2026,2/15/2026,4500", [3000, 9000, 5000])],
    ids=["an extra row", "the next bill, with no new reading"],
)
def test_a_later_row_with_an_earlier_bills_date_of_reading(last_row, bills):
    rows = ["12/20/2025,12/15/2025,3000", "1/20/2026,1/15/2026,9000", "2/20/2026,2/15/2026,5000"]
    assert read_both("Bill Date,Read Date,Gallons", [*rows, last_row]) == (bills, bills)


def test_a_month_that_every_bill_mentions_does_not_describe_any_of_them():
    rows = [row.replace("Bill", "Bill on December rates") for row in FIVE_BILLS]
    assert read_both(HEADER, [*rows, "3/20/2026,Rebill January,4500"]) == ([3000, 4500, 5000],) * 2
    assert read_both(HEADER, [*rows, "3/20/2026,Rebill December,900"]) == ([900, 9000, 5000],) * 2


@pytest.mark.parametrize(
    ("words", "january"),
    [("01/2025", 9000), ("January 2025", 9000), ("January 2026", 4500), ("January", 4500)],
)
def test_a_month_is_in_the_year_that_is_written_with_it(words, january):
    rows = ["1/14/2025,Bill,8000", *FIVE_BILLS, f"3/20/2026,Rebill {words},4500"]
    assert read_both(HEADER, rows) == ([3000, january, 5000],) * 2


@pytest.mark.parametrize(
    ("pattern", "months", "bills"),
    [
        ("Water due {} 5", "Jan Feb Mar", [3000, 4500, 5000]),
        # January is the month of one bill's date, and of the next bill's water.
        ("{} water", "Nov Dec Jan", None),
    ],
)
def test_a_rebill_for_january_among_bills_that_mention_other_months(pattern, months, bills):
    rows = []
    for row, month in zip([DECEMBER, JANUARY, FEBRUARY], months.split(), strict=True):
        rows.append(row.replace("Bill", pattern.format(month)))
    assert read_both(HEADER, [*rows, "2/20/2026,Rebill for January,4500"]) == (bills, bills)


@pytest.mark.parametrize("status", ["Bank Draft", "Autopay", "Payment received"])
@pytest.mark.parametrize("is_on_a_bill", [True, False])
def test_a_zero_is_a_bill_if_bills_with_water_have_its_status(status, is_on_a_bill):
    rows = ["12/14/2025,3000,Paid", f"1/14/2026,0,{status}", "2/14/2026,5000,Paid"]
    bills = None
    if is_on_a_bill:
        rows.append(f"3/14/2026,5000,{status}")
        bills = [3000, 0, 5000]
    assert read_both("Date,Gallons,Status", rows) == (bills, bills)


@pytest.mark.parametrize(
    ("heading", "cell"), [("Service", "Water 3/4 in"), ("Status", "Posted 03/20/2026")]
)
def test_a_date_in_another_column_does_not_hide_a_corrections_month(heading, cell):
    rows = [f"{cell},{row}" for row in [*FIVE_BILLS, "3/20/2026,Adjustment for January,-1000"]]
    assert read_both(f"{heading},{HEADER}", rows) == ([3000, 8000, 5000],) * 2
