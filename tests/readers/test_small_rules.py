"""Rules that few files need, each of which would give other numbers if it were lost."""

from datetime import date, timedelta

import pytest

from tests.reading import WINTER, find, list_notes, read_account, read_both, read_winter
from tests.support import parsed
from tests.towns import TOWNS, make_town

BILLS = [3100, 5200, 4300]
ROWS = ["12/14/2025,3100", "1/14/2026,5200", "2/14/2026,4300"]


@pytest.mark.parametrize(
    "rows",
    [
        ["12/25,3100", "1/26,5200", "2/26,4300"],
        ["2/13,4300", "1/14,5200", "12/12,3100", "11/15,900"],
    ],
    ids=["months with years", "days, newest first"],
)
def test_dates_of_two_numbers(rows):
    finding = find("\n".join(["Date,Gallons", *rows]), date(2026, 2, 20))
    assert [int(finding.inputs[name]) for name in WINTER] == BILLS
    assert finding.rows[0].bill == "December 2025"


def test_a_column_of_a_and_e_is_the_type_of_reading_under_any_heading():
    rows = [f"{row},{code}" for row, code in zip(ROWS, "AAE", strict=True)]
    notes = list_notes(find("\n".join(["Date,Gallons,X", *rows])), "estimated_read")
    assert [note[:13] for note in notes] == ["February 2026"]


def test_a_row_with_its_use_and_no_reading_is_kept_beside_a_column_of_meters():
    rows = ["A,12/14/2025,13100,3100", "A,1/14/2026,,5200", "A,2/14/2026,22600,4300"]
    assert read_winter("\n".join(["Meter,Date,Reading,Gallons", *rows])) == BILLS


def test_readings_take_their_own_column_of_units():
    rows = ["11/14/2025,100,CCF,,GAL", "12/14/2025,104,CCF,,GAL", "1/14/2026,111,CCF,,GAL"]
    text = "\n".join(
        ["Date,Meter Reading,Read Unit,Usage,Usage Unit", *rows, "2/14/2026,116,CCF,,GAL"]
    )
    assert read_winter(text, use_column="Meter Reading") == [4 * 748, 7 * 748, 5 * 748]


def test_an_unreadable_rebill_fails_the_bills_before_it_wherever_it_stands():
    rows = [f"{row},Bill" for row in ROWS] + ["4/14/2026,#REF!,Rebill"]
    assert read_both("Date,Gallons,Type", rows) == (None, None)


@pytest.mark.parametrize(("day", "is_read"), [("3/26/2026", False), ("3/27/2026", True)])
def test_an_unreadable_row_within_forty_days_of_a_bimonthly_bill_may_correct_it(day, is_read):
    rows = ["10/14/2025,9", "12/14/2025,8", "2/14/2026,7", f"{day},#REF!"]
    account = read_account("Date,CCF", rows, town=parsed(TOWNS["bimonthly"]))
    assert (account.failure is None) == is_read


def test_a_credit_that_names_a_month_too_small_for_it_is_not_given_to_another():
    rows = [f"{row},Bill" for row in [*ROWS, "3/14/2026,7000"]]
    rows.append("4/14/2026,-4000,Credit for December")
    assert read_both("Date,Gallons,Description", rows) == (None, None)


def test_a_credit_for_sewer_with_no_use_is_part_of_the_amount_billed():
    rows = [f"{row},40.00,60.00" for row in [*ROWS, "7/14/2026,9000"]]
    rows += ["6/20/2026,0,-3.00,-3.00", "7/20/2026,0,-5.00,-5.00"]
    account = read_account("Date,Gallons,Sewer Charge,Amount", rows)
    assert account.charges.total == 35
    assert "Row 7 is a credit, and was taken off the amount billed." in account.remarks


@pytest.mark.parametrize("words", ["Bank Draft", "Cash Receipt", "Paid by check"])
def test_a_payment_under_sewer_charges_is_no_part_of_the_amount_billed(words):
    rows = [f"{row},Bill,40.00" for row in [*ROWS, "7/14/2026,9000"]]
    rows.append(f"7/20/2026,,{words},-40.00")
    assert read_account("Date,Gallons,Description,Sewer Charge", rows).charges.total == 40


def test_a_short_first_bill_is_left_out_where_the_rule_can_do_without_it():
    town = parsed(make_town(rule={"min_bills": 2}))
    rows = ["12/14/2025,10,900", "1/14/2026,31,5200", "2/14/2026,31,4300"]
    account = read_account("Date,Days,Gallons", rows, town=town)
    assert [account.parameters.get(name) for name in WINTER] == [None, 5200, 4300]
    assert account.remarks == ["It has no bill for December 2025."]


def test_an_export_gives_each_accounts_answer_to_a_question():
    town = parsed(TOWNS["meters"])
    choice = f"choice_{town.published[0].choices[0].slug}"
    account = read_account(f"Date,Gallons,{choice}", [f"{row},2" for row in ROWS], town=town)
    assert account.parameters[choice] == "2"


def test_days_that_end_with_the_winter_complete_it():
    # These run from December 1, 2024 to February 28, 2026.
    days = [date(2024, 12, 1) + timedelta(count) for count in range(365 + 90)]
    rows = [f"{day},{day.year - 1900}" for day in days if day != date(2026, 1, 9)]
    finding = find("\n".join(["Date,Gallons", *rows]))
    assert (finding.inputs["use_dec"], finding.inputs["use_feb"]) == (str(31 * 125), str(28 * 126))
    assert "gap on January 9, 2026" in finding.errors["use_jan"][0]


def test_naming_the_column_of_dates_keeps_each_bills_first_day():
    rows = ["11/14/2025,12/14/2025,3100", "12/29/2025,1/14/2026,5200", "1/14/2026,2/14/2026,4300"]
    finding = find("\n".join(["From,To,Gallons", *rows]), date_column="To")
    assert "gap between December 14, 2025 and December 29, 2025" in finding.errors["use_jan"][0]


def test_a_bill_that_gives_only_its_month_has_that_months_days():
    town = parsed(make_town(rule={"standard_days": 30}))
    finding = find("Month,Gallons\nDec 2025,3100\nJan 2026,5200\nFeb 2026,4300", town=town)
    assert [finding.inputs[f"days_{month}"] for month in ("dec", "jan", "feb")] == [
        "31",
        "31",
        "28",
    ]
