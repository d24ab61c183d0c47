"""Histories in which a bill is not simply one cell of one row."""

from datetime import date, datetime, timedelta

import pytest

from tests.reading import find, list_notes, read_export, read_winter

BILLS = [3100, 5200, 4300]
DAYS = ["12/11/2025", "1/13/2026", "2/11/2026"]


def table(header, line):
    """Each line may use its date, its use, that use less 2,000, and its two readings."""
    lines = [header]
    reading = 70_000
    for start, day, use in zip(["11/12/2025", *DAYS], DAYS, BILLS, strict=False):
        parts = {"start": start, "day": day, "use": use, "rest": use - 2000, "old": reading}
        reading += use
        lines.append(line.format(new=reading, **parts))
    return "\n".join(lines).strip()


@pytest.mark.parametrize(
    "text",
    [
        table(
            "", "Previous reading\t{start}\t{old}\nPresent reading\t{day}\t{new}\nGallons\t{use}"
        ),
        table("", "Prior read {start} {old}\nCurrent read {day} {new}"),
        table("My bills", "Bill date:,{day}\nUsage:,{use}\nAmount:,$40.00"),
        table("Date,Tier 1 usage,Tier 2 usage,Tier 1 charge", "{day},2000,{rest},6.00"),
        table("Date,Block 1 (gal),Block 2 (gal),Block 3 (gal),Total", "{day},2000,{rest},,41.20"),
        table("Date,Tier 1 usage,Tier 2 usage,Total usage", "{day},2000,{rest},{use}"),
        table("Date,First 1000 gallons,Over 1000 gallons", "{day},2000,{rest}"),
        table("Account 10 has its use in gallons\nDate,Usage", "{day},{use}"),
        table("Customer,100 Elm\nDate,Gallons", "{day},{use}"),
        table("Date,Base usage,Tier 2 usage", "{day},2000,{rest}"),
        table("Date,Tier 1 (gal),Tier 2 (gal),Excess (gal)", "{day},1000,1000,{rest}"),
        table("Date,Tier 1 gallons,Tier 2 gallons,Winter usage", "{day},2000,{rest},3000"),
        "Use in hundreds of gallons\nDate,Gallons\n12/11/2025,31\n1/13/2026,52\n2/11/2026,43",
        table("Prices are per 1,000 gallons\nDate,Gallons", "{day},{use}"),
        table("Date,Minimum gallons,Overage", "{day},2000,{rest}"),
        table("Date,Tier1Gallons,Tier2Gallons", "{day},2000,{rest}"),
        table("Date,Usage", "From: {start} To: {day} (30 days),{use}"),
        table("", "Bill date: {day}\nWater usage: {use} gal"),
        table("Date,Water usage,Unit,Electric usage,Unit", "{day},{use},gal,900,kWh"),
        table("Date,Gallons,Notes", "{day},{use},Power outage"),
        "Month,Dec 2025,Jan 2026,Feb 2026,Total\nGallons,3100,5200,4300,12600",
        "YYYYMM,Gallons\n202512,3100\n202601,5200\n202602,4300",
        "Date,Gallons to date\n11/12/2025,40000\n12/11/2025,43100\n1/13/2026,5200\n2/11/2026,9500",
        "Date,Cumulative use\n11/12/2025,60000\n12/11/2025,63100\n1/13/2026,5200\n2/11/2026,9500",
        "Date\tWater usage (100\nGallons)\n12/11/2025\t31\n1/13/2026\t52\n2/11/2026\t43",
        table("Date,Tier,Usage", "{day},1,2000\n{day},2,{rest}"),
        table("Read dates,Usage", "{start} {day},{use}"),
        "Dec-25\tJan-26\tFeb-26\n3100\t5200\t4300",
        "YR_MO_PERIOD,CONS\n202512,3100\n202601,5200\n202602,4300",
        "Date,Gallons\n12/11/2025,3.100E+03\n1/13/2026,5.200E+03\n2/11/2026,4.300E+03",
        "Date;Gallons\n12/11/2025;3,100E+03\n1/13/2026;5,200E+03\n2/11/2026;4,300E+03",
        "Date,YTD gallons\n11/12/2025,60000\n12/11/2025,63100\n1/13/2026,5200\n2/11/2026,9500",
        "Date,Year to date\n11/12/2025,20000\n12/11/2025,23100\n1/13/2026,28300\n2/11/2026,32600",
        "Date,Usage,YTD usage\n12/11/2025,3100,63100\n1/13/2026,5200,5200\n2/11/2026,4300,9500",
    ],
    ids=lambda text: text[:40],
)
def test_each_shape_gives_the_same_bills(text):
    assert read_winter(text) == BILLS


def test_tier_columns_are_added_in_an_export_too():
    accounts, _ledger = read_export(
        table("Account,Date,Tier 1 usage,Tier 2 usage", "7,{day},2000,{rest}")
    )
    assert accounts["7"].parameters["use_jan"] == 5200


def test_a_total_for_the_year_needs_the_month_before():
    finding = find("Date,YTD gallons\n12/11/2025,63100\n1/13/2026,5200\n2/11/2026,9500")
    assert (list(finding.errors), finding.inputs["use_jan"]) == (["use_dec"], "5200")


@pytest.mark.parametrize(
    ("header", "gallons_each"),
    [
        ("Read\tBilled\tUse in Cubic\nDate\tDays\tFeet", "7.48"),
        ("Read\tDays\tUse in\nDate\t\tCubic\n\t\tFeet", "7.48"),
        ("Read\nDate\tDays\tUse in Cubic\nFeet", "7.48"),
        ("Read Date   Days   Use in Cubic\n                   Feet", "7.48"),
        ("Read\tBilled\tUse in Hundred\nDate\tDays\tCubic Feet", "748"),
        ("Read\tBilled\tUse in 100\nDate\tDays\tGallons", "100"),
    ],
)
def test_a_unit_may_wrap_over_the_lines_of_a_heading(header, gallons_each):
    gap = "\t" if "\t" in header else "   "
    rows = [gap.join([day, "30", str(use)]) for day, use in zip(DAYS, (500, 700, 600), strict=True)]
    finding = find("\n".join([header, *rows]))
    assert (
        finding.inputs["use_dec"] == {"7.48": "3740", "748": "374000", "100": "50000"}[gallons_each]
    )


def hours(blank):
    """Return ten gallons for each hour of the winter, but for the first few from January 9."""
    start = datetime(2025, 11, 30)
    skipped = {datetime(2026, 1, 9, 3) + timedelta(hours=5 * count) for count in range(blank)}
    moments = (start + timedelta(hours=count) for count in range(93 * 24))
    return "\n".join(["Time,Gallons", *(f"{at},{'' if at in skipped else 10}" for at in moments)])


@pytest.mark.parametrize("blank", [1, 7])
def test_up_to_one_hour_in_a_hundred_may_be_blank(blank):
    assert read_winter(hours(blank)) == [7440, 7440 - 10 * blank, 6720]
    assert list_notes(find(hours(blank)), "odd_row")[0].startswith(f"{blank} row")


def test_more_blank_hours_are_a_gap():
    assert "gap between January 9" in find(hours(8)).errors["use_jan"][0]


@pytest.mark.parametrize(
    "name_hour", [lambda h: f"{h % 12 or 12} {'AP'[h > 11]}M", "{}:00".format, str]
)
@pytest.mark.parametrize("total", [",Total", ""])
def test_hours_across_the_top_are_one_days_use(name_hour, total):
    days = [date(2025, 11, 30) + timedelta(count) for count in range(93)]
    header = ",".join(["Date", *map(name_hour, range(24))]) + total
    # The hours of a day have 0 to 23 gallons, which add up to 276.
    rows = [",".join([str(day), *map(str, range(24))]) + (total and ",276") for day in days]
    assert read_winter("\n".join([header, *rows])) == [31 * 276, 31 * 276, 28 * 276]


ONE_BILL = """Sample Utilities
Statement date 3/2/2026
Previous reading 1/28/2026 412
Current reading 2/26/2026 419
Sewer 41.10
Amount due 92.75"""


def test_one_bill_is_refused_as_one_bill_with_a_way_to_check_it(send, client):
    refusal = send("kirby", ONE_BILL, 422)
    assert "looks like one bill" in refusal["errors"]["text"][0]
    assert refusal["check_page"] == "/kirby/check/"
    page = client.post("/kirby/history/", {"text": ONE_BILL}).content.decode()
    assert '<a class="button" href="/kirby/check/">Check one bill</a>' in page


def test_a_bill_that_prints_a_history_is_read_for_it():
    text = "Amount due,92.75\nSewer,41.10\n" + table("Date,Gallons", "{day},{use}")
    assert read_winter(text) == BILLS
    assert not find(text.replace("5200", "")).is_one_bill


def test_a_days_use_is_not_a_bills():
    assert (
        "is for a day"
        in find(table("Date,Days,Daily water use", "{day},30,{use}")).errors["file"][0]
    )


def test_a_column_that_may_be_the_years_total_is_asked_about():
    text = (
        "Date,Gallons this year\n11/12/2025,40000\n12/11/2025,43100\n1/13/2026,5200\n2/11/2026,9500"
    )
    assert find(text).question.option == "figures"
    assert read_winter(text, figures="readings") == BILLS


def test_one_bill_may_have_each_value_below_its_label():
    assert find("Previous reading\n412\nCurrent reading\n419\nAmount due\n$92.75").is_one_bill
