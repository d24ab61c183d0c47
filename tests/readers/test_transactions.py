"""Rows are netted into bills in the same way, whether they are in a history or an export."""

import pytest

from tests.reading import WINTER, find, list_notes, marked, read_both, read_export

HEADINGS = "Date,Type,Status,Usage (gal),Amount"
# Each row is its date, type, status and use.
NOVEMBER = "11/14/2025,Bill,Posted,6100"
DECEMBER = "12/14/2025,Bill,Posted,3100"
JANUARY = "1/14/2026,Bill,Posted,5200"
FEBRUARY = "2/14/2026,Bill,Posted,4300"
MARCH = "3/14/2026,Bill,Posted,7400"
MISREAD = "1/14/2026,Bill,Posted,52000"
BILLS = [3100, 5200, 4300]


def around(*rows):
    """Return the rows that stand for January, among the ordinary bills of the other months."""
    return [NOVEMBER, DECEMBER, *rows, FEBRUARY, MARCH]


def read_as_history(rows):
    """Return the winter's bills or None, what was said, and the number of rows left out."""
    finding = find("\n".join([HEADINGS, *(f"{row},40.00" for row in rows)]))
    if finding.errors:
        return None, str(finding.errors), None
    said = " ".join(list_notes(finding, "netted"))
    return [int(finding.inputs[name]) for name in WINTER], said, finding.row_counts.left_out


def read_as_export(rows):
    accounts, ledger = read_export(
        "\n".join([f"Account,{HEADINGS}", *(f"7,{row},40.00" for row in rows)])
    )
    account = accounts["7"]
    if account.failure:
        return None, account.failure.text, None
    bills = [account.parameters[name] for name in WINTER]
    return bills, " ".join(account.remarks), ledger.counts.left_out


@pytest.fixture(params=[read_as_history, read_as_export], ids=["history", "export"])
def read(request):
    return request.param


NETTED = {
    "void": (["1/12/2026,Bill,Void,52000", JANUARY], "Row 4 is marked as void", 1),
    "void, abbreviated": (["1/12/2026,Bill,CANC,52000", JANUARY], "Row 4 is marked as void", 1),
    "void with the same use": (["1/14/2026,Bill,Canceled,5200", JANUARY], "Row 4 is marked", 1),
    "codes for a reversal": (
        [MISREAD, "1/20/2026,CAN,Posted,-52000", "1/20/2026,REB,Posted,5200"],
        "Row 5 reverses row 4",
        2,
    ),
    "reversal": (
        [MISREAD, "1/20/2026,Cancel,Posted,-52000", "1/20/2026,Rebill,Posted,5200"],
        "Row 5 reverses row 4",
        2,
    ),
    "unnamed reversal": (
        [MISREAD, "1/14/2026,Bill,Posted,(52000)", "1/22/2026,Bill,Posted,5200"],
        "Row 6 takes the place of row 4",
        2,
    ),
    "reversal of the same use": (
        [JANUARY, "1/14/2026,Bill,Posted,5200-", JANUARY],
        "Row 5 reverses row 4",
        2,
    ),
    "marked and reversed": (
        ["1/14/2026,Bill,Reversed,52000", "1/20/2026,Reversal,Posted,-52000", JANUARY],
        "Row 5 reverses row 4",
        2,
    ),
    "canceled by a copy": (
        [MISREAD, "1/20/2026,Cancel,Posted,52000", "1/20/2026,Rebill,Posted,5200"],
        "Row 5 reverses row 4",
        2,
    ),
    "rebill in the next month": (
        [MISREAD, "2/3/2026,Bill,Posted,-52000", "2/3/2026,Bill,Posted,5200"],
        "Row 6 takes the place of row 4",
        2,
    ),
    "rebill after the winter": (
        [MISREAD, "3/20/2026,Cancel,Posted,-52000", "3/20/2026,Rebill,Posted,5200"],
        "Row 6 takes the place of row 4",
        2,
    ),
    "rebill with no reversal": ([MISREAD, "1/20/2026,Rebill,Posted,5200"], "Row 5 takes the", 1),
    "adjustment": (
        [MISREAD, "1/20/2026,Adjustment,Posted,-46800"],
        "taken off the bill in row 4",
        0,
    ),
    "payment": ([JANUARY, "1/26/2026,Payment,Posted,0"], "", 1),
    "tiers": (
        [
            "1/14/2026,Tier 1,Posted,2000",
            "1/14/2026,Tier 2,Posted,2000",
            "1/14/2026,Tier 3,Posted,1200",
        ],
        "tiers of each bill were added",
        0,
    ),
    "tiers and their total": (
        [
            "1/14/2026,Block 1,Posted,2000",
            "1/14/2026,Block 2,Posted,3200",
            "1/14/2026,Total,Posted,5200",
        ],
        "tiers of each bill were added",
        1,
    ),
    "a base charge that is the first tier": (
        ["1/14/2026,Water base,Posted,2000", "1/14/2026,Water tier 2,Posted,3200"],
        "were added",
        0,
    ),
    "a fee on another day": ([JANUARY, "1/20/2026,Reconnect fee,Posted,1"], "", 1),
    "a payment that repeats the use": ([JANUARY, "1/26/2026,Payment,Posted,5200"], "", 1),
    "a correction of only the dollars": ([JANUARY, "1/20/2026,Bill,Corrected,0"], "", 1),
    "a row of no use, by any name": ([JANUARY, "1/20/2026,Meter test,Posted,0"], "", 1),
    "a status that speaks of a total": (["1/14/2026,Bill,Total due,5200"], "", 0),
    "a status about the payment": (["1/14/2026,Bill,Payment reversed,5200"], "", 0),
    "a copy, and a rebill in the next month": (
        [MISREAD, "1/20/2026,Reversal,Posted,52000", "2/2/2026,Rebill,Posted,5200"],
        "Row 5 reverses row 4",
        2,
    ),
    "a rebill that names its month": (
        [MISREAD, "3/20/2026,Corrected bill for January,Posted,5200"],
        "Row 5 takes the place of row 4",
        1,
    ),
    "an adjustment that names its month": (
        ["1/14/2026,Bill,Posted,7200", "2/20/2026,Leak adjustment for January,Posted,-2000"],
        "taken off the bill in row 4",
        0,
    ),
    "a fee's quantity": ([JANUARY, "1/14/2026,Base charge,Posted,1"], "", 1),
}


@pytest.mark.parametrize("case", NETTED)
def test_each_kind_of_transaction_is_netted_and_said(read, case):
    rows, says, left_out = NETTED[case]
    bills, said, count = read(around(*rows))
    assert (bills, count) == (BILLS, left_out), said
    assert says in said


@pytest.mark.parametrize("case", NETTED)
def test_the_order_of_the_rows_does_not_matter(read, case):
    assert read(around(*NETTED[case][0])[::-1])[0] == BILLS


UNCLEAR = {
    "an unreadable reversal": ([MISREAD, "3/20/2026,Cancel,Posted,#REF!"], "Row 5: “#REF!”"),
    "an unreadable row between bills": (
        [MISREAD, "3/20/2026,Bill,Posted,-52,000"],
        "Row 5 has more",
    ),
    "reversed by a copy and never rebilled": (
        [MISREAD, "1/20/2026,Reversal,Posted,52000"],
        "January 2026",
    ),
    "a fee is not a bill of zero": (["1/20/2026,NSF fee,Posted,0"], "January 2026"),
    "a total that its lines do not give": (
        ["1/14/2026,Total,Posted,5200", "1/14/2026,Bill,Posted,170"],
        "Rows 4 and 5 conflict",
    ),
    "a rebill of one tier of two": (
        [
            "1/14/2026,Tier 1,Posted,3000",
            "1/14/2026,Tier 2,Posted,6000",
            "1/20/2026,Tier 1,Rebill,2500",
        ],
        "Row 6 is a rebill",
    ),
    "more than the bill": ([JANUARY, "1/20/2026,Adjustment,Posted,-5201"], "Row 5"),
    "a credit two months on": ([MISREAD, "3/20/2026,Adjustment,Posted,-46800"], "Row 5"),
    "part of a bill, called a reversal": ([MISREAD, "1/20/2026,Reversal,Posted,-46800"], "Row 5"),
    "two rows that could be the rebill": (
        [
            MISREAD,
            "2/3/2026,Bill,Posted,-52000",
            "2/3/2026,Bill,Posted,5200",
            "2/3/2026,Bill,Posted,900",
        ],
        "Row 4 was canceled",
    ),
    "a rebill before its month's bill": (
        [MISREAD, "2/3/2026,Rebill,Posted,5200"],
        "Row 5 is a rebill",
    ),
    "a status that is not known": (["1/14/2026,Bill,Held,52000", JANUARY], "Rows 4 and 5 conflict"),
    "reversed and never rebilled": ([MISREAD, "1/20/2026,Cancel,Posted,-52000"], "January 2026"),
    "a payment is not a bill of zero": (["1/26/2026,Payment,Posted,0"], "January 2026"),
}


@pytest.mark.parametrize("case", UNCLEAR)
def test_what_cannot_be_netted_fails_and_is_named(read, case):
    rows, says = UNCLEAR[case]
    bills, said, _count = read(around(*rows))
    assert bills is None
    assert says in said


def test_an_adjustment_may_take_a_bill_down_to_almost_nothing(read):
    assert read(around(JANUARY, "1/20/2026,Adjustment,Posted,-5199"))[0] == [3100, 1, 4300]


def test_a_bill_of_zero_that_is_paid_is_still_a_bill(read):
    assert read(around("1/14/2026,Bill,Paid,0"))[0] == [3100, 0, 4300]


def dated(*days):
    return [f"{day},Bill,Posted,{1000 * number}" for number, day in enumerate(days, start=1)]


@pytest.mark.parametrize(
    ("days", "bills", "says"),
    [
        (["12/1/2025", "1/2/2026", "1/31/2026", "3/2/2026"], [1000, 2000, 3000], "for February"),
        (["11/29/2025", "12/30/2025", "2/1/2026", "2/27/2026"], [2000, 3000, 4000], "for January"),
        (
            ["10/30/2025", "11/29/2025", "12/30/2025", "2/1/2026", "3/1/2026", "3/30/2026"],
            [3000, 4000, 5000],
            "March 1, 2026, and was counted as the bill for February",
        ),
        (
            ["11/3/2025", "12/2/2025", "1/2/2026", "1/27/2026", "3/2/2026"],
            [2000, 3000, 4000],
            "Row 5",
        ),
    ],
)
def test_a_reading_that_slips_counts_in_the_month_left_for_it(read, days, bills, says):
    found, said, _count = read(dated(*days))
    assert found == bills
    assert says in said


def test_the_26th_is_near_enough_to_the_end_of_february_to_slip_into_march(read):
    days = ["11/3/2025", "12/2/2025", "1/2/2026", "2/2/2026", "2/26/2026", "4/2/2026"]
    found, _said, _count = read(dated(*days))
    assert found == [2000, 3000, 4000]


@pytest.mark.parametrize(
    "days",
    [
        # The 26th is too far from the end of January to have slipped.
        ["11/3/2025", "12/2/2025", "1/2/2026", "1/26/2026", "3/2/2026"],
        # As many readings are at the start of a month as at the end, so either pair slipped.
        ["12/1/2025", "1/2/2026", "1/31/2026", "2/28/2026"],
    ],
)
def test_two_whole_bills_in_a_month_are_never_added(read, days):
    bills, said, _count = read(dated(*days))
    assert bills is None
    assert "both fall in January 2026" in said


def test_a_rebill_has_the_days_of_the_bill_that_it_replaces(send):
    days = ["10/11/2025", "11/11/2025", "12/11/2025", "1/11/2026", "2/11/2026"]
    rows = [f"{day},9000" for day in days] + ["1/20/2026,-9000", "1/20/2026,4000"]
    inputs = send("cedar-hill", "\n".join(["Date,Gallons", *rows]))["inputs"]
    assert (inputs["use_jan"], inputs["days_jan"], inputs["days_feb"]) == ("4000", "31", "31")


def test_lines_that_each_repeat_the_use_count_once():
    bills = zip(("12/14/2025", "1/14/2026", "2/14/2026"), BILLS, strict=True)
    rows = [f"7,{day},Water {line},{use}" for day, use in bills for line in ("volume", "supply")]
    account = read_export("\n".join(["Account,Date,Description,Gallons", *rows]))[0]["7"]
    assert [account.parameters[name] for name in WINTER] == BILLS


@pytest.mark.parametrize(
    ("july", "billed"),
    [
        (["Sewer,Void,,90.00", "Sewer,Posted,,35.00"], "35"),
        (["Sewer,Posted,,90.00", "Sewer,Cancel,,-90.00", "Sewer,Rebill,,35.00"], "35"),
        (["Sewer,Posted,,35.00", "Sewer,Posted,,-35.00", "Sewer,Posted,,35.00"], "35"),
        (
            [
                "Sewer base charge,Posted,,15.00",
                "Sewer use,Posted,,20.00",
                "Sewer total,Posted,,35.00",
            ],
            "35",
        ),
        (["Sewer,Posted,,35.00", "Sewer payment,Posted,,-35.00"], "35"),
    ],
)
def test_sewer_amounts_are_netted_too(july, billed):
    rows = [f"7,{day},Water,Posted,4000,20.00" for day in ("12/14/2025", "1/14/2026", "2/14/2026")]
    rows += [f"7,7/14/2026,{line}" for line in july]
    text = "\n".join(["Account,Date,Service,Status,Gallons,Amount", *rows])
    assert read_export(text)[0]["7"].charges.total == int(billed)


@pytest.mark.parametrize("issued", ["1/25/2026", "2/25/2026", "4/2/2026"])
@pytest.mark.parametrize("corrections", [["Rebill,5200"], ["Reversal,-4300", "Bill,5200"]])
def test_a_corrections_own_period_says_which_bill_it_is_for(issued, corrections):
    rows = [
        "12/20/2025,11/14/2025,12/15/2025,Bill,3100",
        "1/20/2026,12/15/2025,1/14/2026,Bill,4300",
    ]
    rows += ["2/20/2026,1/14/2026,2/13/2026,Bill,4300"]
    rows += [f"{issued},12/15/2025,1/14/2026,{each}" for each in corrections]
    assert read_both("Bill Date,Service From,Service To,Type,Gallons", rows) == (BILLS, BILLS)


def test_payments_halfway_between_bills_do_not_make_the_bills_look_like_weeks():
    rows = [f"{bill}75.00," for bill in marked()] + [
        f"{day},0,,75.00" for day in ("12/28/2025", "1/28/2026", "2/28/2026")
    ]
    assert read_both("Date,Gallons,Charges,Received", rows) == (BILLS, BILLS)


def test_a_copy_of_a_bill_that_credits_its_amount_reverses_it():
    rows = [*marked("35.00", "35.00", "35.00"), "1/18/2026,5200,(35.00)", "1/20/2026,5200,35.00"]
    assert read_both("Date,Gallons,Sewer Charge", rows)[1] == BILLS


@pytest.mark.parametrize(
    "rows",
    [
        # The account was empty for a year, and then had the same use and a credit.
        ["7,A,12/14/2024,3100,35.00", "7,A,12/14/2025,3100,-5.00"],
        ["7,B,12/14/2025,1550,35.00", "7,A,12/14/2025,1550,-5.00"],
    ],
    ids=["another year", "another meter"],
)
def test_a_credit_reverses_only_a_bill_of_its_own_month_and_meter(rows):
    rows = [*rows, "7,A,1/14/2026,5200,35.00", "7,A,2/14/2026,4300,35.00"]
    account = read_export("\n".join(["Account,Meter,Date,Gallons,Sewer Charge", *rows]))[0]["7"]
    assert [account.parameters.get(name) for name in WINTER] == BILLS
