"""Why an account could not be billed."""

import pytest


@pytest.mark.parametrize(
    ("columns", "cells", "reason"),
    [
        ("customer,use", "apartment,9000", "Its living units, occupants or answers are missing"),
        ("customer,use,units", "apartment,9000,x", "Its living units, occupants or answers"),
        ("customer,use", "commercial,", "Its bill goes by that month's use"),
        ("customer,use", "commercial,#N/A", "Its bill goes by that month's use"),
        ("customer,use", "duplex,9000", "A winter number is missing"),
        ("customer,average", "duplex,x", "A winter number is missing"),
        ("customer,use", "castle,9000", "Its class is missing or unknown"),
        ("customer,use,billed", "commercial,9000,x", "Its amount billed is unreadable"),
        ("customer,use,date", "commercial,9000,soon", "Its date is unreadable"),
        ("customer,use", "commercial,9,000", "Its rows cannot be read"),
    ],
)
def test_a_failure_is_counted_under_its_own_reason(bill, columns, cells, reason):
    table = f"account_id,{columns}\n1,{cells}\n2{',' * (columns.count(',') + 1)}"
    assert f"Failed. {reason}" in bill(table, slug="garland")[1]


def test_a_unit_that_is_not_known_fails_its_row(bill):
    rows = [["account_id", "average", "unit"], ["1", "4330", "gal"], ["2", "4330", "pints"]]
    accounts, _summary = bill(rows)
    assert (accounts["1"]["total"], accounts["2"]["total"]) == ("36.66", "")
