"""A column that is in doubt is put to the clerk, by the admin or in the command's summary."""

import pytest

from staff.models import ExportMapping
from tests.staff.forms import submit
from tests.support import text_of

TYPED = [
    ["Account No", "Type", "Dec", "Jan", "Feb", "Current Usage"],
    ["1", "R", "3000", "5000", "5000", "9000"],
    ["2", "C", "3000", "5000", "5000", "9000"],
]


def test_the_command_says_that_a_column_it_ignored_may_be_the_class(bill):
    summary = bill(TYPED)[1]
    assert "Columns not used: Type." in summary
    assert "Check whether Type gives the class." in summary
    accounts, _summary = bill(TYPED, "--class", "R=residential", "--class", "C=commercial")
    # A business pays 19.64 + 8 x 5.11 on its own use.
    assert [cells["total"] for cells in accounts.values()] == ["36.66", "60.52"]


@pytest.mark.parametrize(
    ("answers", "revenue"),
    [
        ({"code_0": "commercial", "code_1": "residential"}, "$97.18"),
        ({"class": "(none)"}, "$73.32"),
    ],
)
def test_the_admin_offers_that_column_as_the_class_and_takes_no_for_an_answer(
    publisher, send, answers, revenue
):
    run = send(TYPED)
    assert "Class code C" in text_of(publisher.get(run))
    submit(publisher, run, answers)
    assert f"Total revenue {revenue}" in text_of(publisher.get(run))


def test_terse_headings_are_asked_about_on_one_page(publisher, send):
    bills = [("20251214", 30), ("20260114", 50), ("20260214", 50), ("20260714", 90)]
    rows = [
        ["CUST_NO", "CLS", "BILL_DT", "CONS", "SWR_AMT"],
        *(["01", "4", *bill, "36.66"] for bill in bills),
    ]
    page = text_of(publisher.get(run := send(rows)))
    assert "The file does not say that CONS is water." in page
    assert "50 gallons is unlikely for a bill" in page
    submit(publisher, run, {"unit": "hgal", "code_0": "residential"})
    assert "0 of 1 account needs a look" in text_of(publisher.get(run))
    assert ExportMapping.objects.get().unit == "hgal"


def test_a_wrong_column_can_be_chosen_again_with_no_new_upload(publisher, send):
    run = send([["Account", "Dec 2025", "Jan 2026", "Feb 2026"], ["1", "3000", "5000", "5000"]])
    submit(publisher, run, {"date": "Dec 2025"})
    assert "No column of dates" in text_of(publisher.get(run))
    submit(publisher, run, {"date": ""})
    assert "Total revenue $36.66" in text_of(publisher.get(run))


def test_the_type_of_something_else_is_not_the_class(bill):
    assert bill("Account No,Phone Type,average\n1,Commercial,4330")[0]["1"]["total"] == "36.66"


def test_a_clerk_can_say_that_a_column_beside_other_charges_is_water(bill):
    rows = ["1,12/14/2025,3000,", "1,1/14/2026,5000,", "1,2/14/2026,5000,"]
    text = "\n".join(["Account,Date,Usage,Electric Charge", *rows])
    assert "of electricity, not water" in bill(text)[1]
    assert bill(text, "--column", "use=Usage")[0]["1"]["total"] == "36.66"


def list_rated_rows(account, code, use):
    return [f"{account},{code},{day},{use}" for day in ("12/14/2025", "1/14/2026", "2/14/2026")]


@pytest.mark.parametrize(
    ("other_code", "outcome"), [("RES WATER", "no_water"), ("RES", "not_checked")]
)
def test_a_class_code_names_the_service_only_where_another_names_water(bill, other_code, outcome):
    lines = ["Account,Rate Code,Date,Usage", *list_rated_rows(1, "RES ELECTRIC", 900)]
    flags = ["--class", "RES ELECTRIC=residential", "--class", f"{other_code}=residential"]
    assert "of electricity, not water" in bill("\n".join(lines), *flags)[1]

    accounts, _summary = bill("\n".join(lines + list_rated_rows(2, other_code, 4330)), *flags)
    assert (accounts["1"]["outcome"], accounts["2"]["total"]) == (outcome, "36.66")


def test_a_gas_station_is_a_customer_and_not_a_service(bill):
    lines = ["Account,Rate Code,Date,Usage", *list_rated_rows(1, "GAS STATION", 4330)]
    lines += list_rated_rows(2, "RES WATER", 4330)
    flags = ["--class", "GAS STATION=residential", "--class", "RES WATER=residential"]
    assert bill("\n".join(lines), *flags)[0]["1"]["total"] == "36.66"


@pytest.mark.parametrize(("multiplier", "is_warned"), [("10", True), ("1.0", False)])
def test_the_summary_says_that_use_is_not_multiplied(bill, multiplier, is_warned):
    lines = ["Account,Multiplier,Date,Gallons", *list_rated_rows(1, multiplier, 4330)]
    assert ("not multiplied by Multiplier" in bill("\n".join(lines))[1]) == is_warned


def test_a_column_of_bills_and_adjustments_is_not_offered_as_the_class(bill):
    lines = ["Account,Type,Date,Gallons", *list_rated_rows(1, "Bill", 4330)]
    assert "gives the class" not in bill("\n".join([*lines, "1,Leak Adjustment,1/20/2026,-9"]))[1]
