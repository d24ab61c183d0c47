"""A column is water only if the file or its sender says so."""

import io

import openpyxl
import pytest

from readers.table import TableError
from tests.reading import find, read_export

DAYS = ["2025-12-11", "2026-01-13", "2026-02-11"]


def table(header, line="{day},{use}", uses=(6, 8, 5)):
    lines = [line.format(day=day, use=use) for day, use in zip(DAYS, uses, strict=True)]
    return "\n".join([header, *lines])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(saved := io.BytesIO())
    return saved.getvalue()


BARE = table("Date,Usage", uses=(3100, 5200, 4300))
IN_CCF = table("Date,Usage (CCF)")


@pytest.mark.parametrize(
    ("content", "commodity"),
    [
        (table("Date,Usage (CCF),Therms", "{day},{use},7"), "gas"),
        (table("Date,kWh,CCF,Gas charges", "{day},700,{use},$30"), "gas"),
        (table("Date,Usage,Average kWh a day", "{day},{use}00,30"), "electricity"),
        (table("Date,Old reading,New reading,KWH", "{day},100,{use}00,500"), "electricity"),
        (table("Date,Usage,Electric charge", "{day},{use}00,$80"), "electricity"),
        (table("Date,Energy usage", "{day},{use}00"), "electricity"),
        (table("Date,Usage,Plan", "{day},{use}00,Residential electric"), "electricity"),
        (table("Fecha,Consumo,Electricidad", "{day},{use}00,$80"), "electricity"),
        (table("Lakeside Gas and Electric\nDate,Usage (CCF)"), "gas"),
        (table("City Water Department\nDate,Usage (CCF),Therms", "{day},{use},7"), "gas"),
        (IN_CCF + "\nOne CCF is about one therm.", "gas"),
        (table("Propane deliveries\nDate,Gallons", uses=(200, 300, 250)), "gas"),
        (table("Heating oil\nDate,Gallons", uses=(200, 300, 250)), "fuel"),
        (table("Oil delivery history\nDate,Gallons", uses=(200, 300, 250)), "fuel"),
        (table("Date,LPG (gal)", uses=(200, 300, 250)), "gas"),
        (table("Date,Service,Usage (CCF)", "{day},NG,{use}"), "gas"),
        (table("Date,Water heater (kWh)", "{day},{use}00"), "electricity"),
        (workbook(Gas=IN_CCF), "gas"),
        (workbook(Cover="Your electric use", Data=BARE), "electricity"),
        (
            table(
                "<title>My gas use</title><table><tr><th>Date<th>CCF", "<tr><td>{day}<td>{use}"
            ).replace("<title>", "<html><title>"),
            "gas",
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "workbook",
)
@pytest.mark.parametrize("options", [{}, {"unit": "gal"}, {"confirm": "yes"}])
def test_another_commodity_is_refused_by_name_wherever_it_is_mentioned(content, commodity, options):
    finding = find(content, **options)
    assert f"of {commodity}, not water" in finding.errors["file"][0]
    assert finding.inputs == {}


@pytest.mark.parametrize(
    ("content", "options", "needs_confirmation"),
    [
        (table("Date,Gallons", uses=(3100, 5200, 4300)), {}, False),
        (table("Date,Usage (kgal)"), {}, False),
        (table("Date,Water (CCF)"), {}, False),
        (table("Date,Water (CCF),Therms", "{day},{use},7"), {}, False),
        (table("Date,Usage,Unit", "{day},{use},KGAL"), {}, False),
        (table("Date,Usage", "{day},{use}000 gal"), {}, False),
        (table("Your water use\nDate,Usage (CCF)"), {}, False),
        (table("Date,Service,Usage (CCF)", "{day},WA,{use}\n{day},Gas,90"), {}, False),
        (workbook(Water=IN_CCF, Gas=table("Date,Usage (CCF)", uses=(70, 80, 90))), {}, False),
        (IN_CCF, {}, True),
        (table("Date,Usage (m3)"), {}, True),
        (table("Date,Water", uses=(3100, 5200, 4300)), {}, True),
        (table("Tacoma, WA\nDate,Usage (CCF)"), {}, True),
        (table("12 Water Street\nDate,Usage (CCF)"), {}, True),
        (table("Lakeside Light Gas and Water\nDate,Usage (CCF)"), {}, True),
        (table("Date,Usage (CCF),Water charge,Gas charge", "{day},{use},$9,$30"), {}, True),
        (table("Water Street Apartments\nDate,Usage (CCF)"), {}, True),
        (table("Date,Usage (CCF),Electric (kWh)", "{day},{use},700"), {}, True),
        (IN_CCF + "\nPay your electric bill online", {}, True),
        (table("Department of Water and Power\nDate,Usage (CCF)"), {}, True),
        (table("Date,Usage (HCF),Fuel surcharge", "{day},{use},$1"), {}, True),
        (table("Account holder: Kim Ng\nDate,Usage (kgal)"), {}, False),
        (BARE, {}, True),
        (BARE, {"unit": "gal"}, False),
        (BARE, {"unit": "cf"}, True),
        (BARE, {"unit": "cf", "use_column": "Usage"}, False),
        (BARE, {"use_column": "Usage"}, True),
        (BARE, {"confirm": "cf"}, False),
        (BARE, {"confirm": "yes"}, True),
        (IN_CCF, {"confirm": "yes"}, False),
        (IN_CCF, {"unit": "gal"}, True),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_the_api_gives_the_bills_and_says_whether_they_need_confirming(
    send, content, options, needs_confirmation
):
    answer = send("kirby", content, **options)
    assert answer["needs_confirmation"] is needs_confirmation
    assert len(answer["rows"]) == 3


def test_the_gas_rows_cannot_be_chosen_as_the_service():
    text = table("Date,Service,Usage (CCF)", "{day},Water,{use}\n{day},Gas,90")
    assert find(text, service="Gas").inputs["use_dec"] == str(6 * 748)


@pytest.mark.parametrize(
    ("content", "commodity"),
    [
        (table("Account,Date,Prev Read,Curr Read,kWh", "1,{day},100,{use}00,500"), "electricity"),
        (table("Account,Date,Usage (CCF),Therms,Sewer Charge", "1,{day},{use},7,30"), "gas"),
        (workbook(Electric=table("Account,Date,Usage", "1,{day},{use}00")), "electricity"),
        ("Account,Dec 2025 (kWh),Jan 2026 (kWh),Feb 2026 (kWh)\n1,700,800,900", "electricity"),
        ("Electric billing\nAccount,Dec 2025,Jan 2026,Feb 2026\n1,700,800,900", "electricity"),
        ("Account No,Dec (therms),Jan (therms),Feb (therms)\n1,70,80,90", "gas"),
        ("Usage report (kWh)\naccount_id,use_dec,use_jan,use_feb\n1,700,800,900", "electricity"),
        ("Gas accounts\nAccount No,Dec,Jan,Feb\n1,70,80,90", "gas"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "workbook",
)
def test_a_file_of_accounts_is_refused_the_same_way(content, commodity):
    with pytest.raises(TableError, match=f"of {commodity}, not water"):
        read_export(content)


def test_the_estimates_own_parameters_are_water_whatever_stands_beside_them():
    accounts, _ledger = read_export("account_id,average,electric_bill\n1,4000,80")
    assert accounts["1"].parameters["average"] == "4000"


def test_an_export_that_is_sorted_by_service_is_not_judged_by_its_first_rows():
    electric = [f"{number},{day},Electric,700" for number in range(1100) for day in DAYS]
    water = [f"7,{day},Water,4000" for day in DAYS]
    accounts, _ledger = read_export("\n".join(["Account,Date,Service,Usage", *electric, *water]))
    assert accounts["7"].parameters["use_jan"] == 4000
    assert accounts["8"].out_of_service == "no_water"


WATER_SECTION = "Date,Usage (gal)\n1/14/2026,5200\n2/14/2026,4300"


@pytest.mark.parametrize(
    "start",
    ["Electric\nDate,Usage (kWh)", "Date,Usage (kWh)", "Gas\nDate,Usage (CCF)", "Irrigation"],
)
def test_a_later_section_for_another_service_is_left_out(start):
    text = f"{WATER_SECTION}\n{start}\n11/14/2025,900\n12/14/2025,700"
    assert "December 2025 is missing" in find(text).errors["use_dec"][0]
    assert find(f"{text}\nWater\n12/14/2025,3100").inputs["use_dec"] == "3100"


def test_a_later_section_in_another_unit_is_refused():
    text = f"{WATER_SECTION}\nDate,Usage (CCF)\n12/14/2025,5"
    assert "Row 4 starts another table" in find(text).errors["file"][0]


def test_an_export_with_a_section_of_electricity_is_refused():
    text = table("Account,Date,Usage", "1,{day},{use}000") + table("\nELECTRIC", "1,{day},700")
    with pytest.raises(TableError, match="Row 5 starts a section for “ELECTRIC”"):
        read_export(text)


def test_nothing_is_taken_from_an_unconfirmed_table_whose_latest_winter_is_unreadable():
    rows = [f"{day},4000" for day in ("12/14/2024", "1/14/2025", "2/14/2025")]
    rows += [f"{day},#REF!" for day in ("12/14/2025", "1/14/2026", "2/14/2026")]
    finding = find("\n".join(["Date,Usage", *rows]))
    assert (finding.inputs, finding.chart) == ({}, None)
    assert "Row 5" in finding.errors["use_dec"][0]
    assert find("\n".join(["Date,Gallons", *rows])).inputs == {"last_average": "4000"}


def test_headings_that_repeat_take_the_name_of_their_group():
    rows = ["Dec 2025,45,60.00,5,30.00", "Jan 2026,60,80.00,6,33.00", "Feb 2026,52,70.00,4,30.00"]
    finding = find("\n".join(["Month,Gas,,Water,", ",CCF,Cost,CCF,Cost", *rows]))
    assert (finding.inputs["use_dec"], finding.confirmation) == ("3740", None)


def test_one_note_about_gas_is_not_about_the_table():
    rows = ["12/14/2025,5,new gas dryer", "1/14/2026,6,", "2/14/2026,4,"]
    finding = find("\n".join(["Date,Usage (CCF),Notes", *rows]))
    assert (finding.errors, finding.confirmation.option) == ({}, "confirm")


@pytest.mark.parametrize(
    ("top", "cells", "has_note"),
    [
        ("Irrigation Meter Usage\nDate,Gallons", "4000", True),
        ("Date,Irrigation (gal),Total (gal)", "500,4000", True),
        ("Date,Irrigation (gal),Domestic (gal)", "500,4000", False),
    ],
)
def test_use_that_may_include_irrigation_gets_a_note(top, cells, has_note):
    rows = [f"{day},{cells}" for day in ("12/14/2025", "1/14/2026", "2/14/2026")]
    finding = find("\n".join([top, *rows]))
    assert finding.inputs["use_dec"] == "4000"
    assert any(note.code == "irrigation" for note in finding.notes) == has_note


def test_a_total_is_not_preferred_where_it_includes_irrigation():
    rows = [f"{day},3500,500,4000" for day in ("12/14/2025", "1/14/2026", "2/14/2026")]
    text = "\n".join(["Date,Domestic (gal),Irrigation (gal),Total (gal)", *rows])
    assert [value for value, _label in find(text).question.choices] == [
        "Domestic (gal)",
        "Total (gal)",
    ]
