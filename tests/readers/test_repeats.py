"""A row that comes twice counts once, unless the account shows that it has that many meters."""

import pytest

from tests.reading import WINTER, read_export

DAYS = ("12/14/2025", "1/14/2026", "2/14/2026")


def read_bills(*months):
    """Return the account and the ledger for an export with these uses on each winter day."""
    rows = [f"7,{day},{use}" for day, uses in zip(DAYS, months, strict=True) for use in uses]
    accounts, ledger = read_export("\n".join(["Account,Date,Gallons", *rows]))
    return accounts["7"], ledger


@pytest.mark.parametrize(
    ("months", "bills", "left_out"),
    [
        # One meter, with one month or the whole file exported more than once.
        (([3100], [5200, 5200], [4300]), [3100, 5200, 4300], 1),
        (([3100], [5200, 5200, 5200], [4300]), [3100, 5200, 4300], 2),
        (([3100, 3100], [5200, 5200], [4300, 4300]), [3100, 5200, 4300], 3),
        # Two meters, which happen to agree in January.
        (([3000, 100], [2600, 2600], [4300]), [3100, 5200, 4300], 0),
        # Two meters, with January exported twice.
        (([3000, 100], [5000, 200, 5000, 200], [4000, 300]), [3100, 5200, 4300], 2),
        # Two meters that agree, in a January that was exported twice.
        (([3000, 100], [2600] * 4, [4300]), [3100, 5200, 4300], 2),
        # Three meters, two of which agree in a January that was exported twice.
        (([2000, 1000, 100], [2500, 2500, 200] * 2, [4300]), [3100, 5200, 4300], 3),
    ],
)
def test_equal_rows_are_two_meters_only_where_another_date_has_as_many(months, bills, left_out):
    account, ledger = read_bills(*months)
    assert [account.parameters[name] for name in WINTER] == bills
    assert ledger.counts.left_out == left_out
    assert ("counted once" in " ".join(account.remarks)) == (left_out > 0)


def test_a_repeat_is_not_remarked_on_where_the_bill_does_not_rest_on_it():
    rows = [f"7,{day},4000" for day in (*DAYS, "4/14/2026", "4/14/2026", "7/14/2026")]
    accounts, ledger = read_export("\n".join(["Account,Date,Gallons", *rows]))
    assert (accounts["7"].remarks, ledger.counts.left_out) == ([], 1)


def test_two_lines_of_water_with_the_same_use_are_not_a_repeat():
    rows = [
        "7,11/14/2025,12/14/2025,Water old rate,3000",
        "7,11/14/2025,12/14/2025,Water new rate,100",
        "7,12/14/2025,1/14/2026,Water old rate,2600",
        "7,12/14/2025,1/14/2026,Water new rate,2600",
        "7,1/14/2026,2/14/2026,Water new rate,4300",
    ]
    account = read_export("\n".join(["Account,From,To,Service,Gallons", *rows]))[0]["7"]
    assert [account.parameters[name] for name in WINTER] == [3100, 5200, 4300]


def test_a_repeat_is_found_with_another_row_of_its_day_in_between():
    rows = [f"7,A,{day},4000" for day in (DAYS[0], DAYS[2])]
    rows += ["7,A,1/14/2026 9:00,5000", "7,A,1/14/2026 15:00,200", "7,A,1/14/2026 9:00,5000"]
    account = read_export("\n".join(["Account,Meter,Date,Gallons", *rows]))[0]["7"]
    assert account.parameters["use_jan"] == 5200
