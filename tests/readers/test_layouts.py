"""However a history is laid out or saved, it gives the same winter."""

from itertools import pairwise

import pytest

from tests import histories
from tests.histories import CEDAR_HILL_INPUTS, DAILY_INPUTS, WINTER_INPUTS, days, figures
from tests.support import DATA, codes, load
from tests.tables import WAYS, delimited, saved


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("slug", "rows", "inputs"),
    [
        ("cedar-hill", histories.READING_ROWS, CEDAR_HILL_INPUTS),
        ("kirby", histories.BILL_ROWS, WINTER_INPUTS),
        ("fountain", histories.DAILY_ROWS, DAILY_INPUTS),
    ],
    ids=["readings", "bills", "daily"],
)
def test_every_way_of_saving(send, slug, rows, inputs, way):
    assert figures(send(slug, saved(rows, way))) == inputs


NOTICE = histories.as_the_notice_prints_them()


@pytest.mark.parametrize(
    "text",
    [
        NOTICE,
        NOTICE.replace("\t", "   "),
        NOTICE.replace("\t", " "),
        NOTICE.partition("\n")[2],
        "\n".join(line.rsplit("\t", 2)[0] for line in NOTICE.splitlines()),
        delimited(histories.READING_ROWS[:0:-1]),
        delimited(histories.READING_ROWS + histories.READING_ROWS[3:5]),
        delimited([["Fecha de lectura", "Lectura"], *histories.READING_ROWS[1:]]),
        delimited([["Date", "Usage"], *histories.READING_ROWS[1:]]),
        "Period,Usage\nOct 12 - Nov 11 2020,13345\nNov 11 - Dec 11 2020,18018\n"
        "Dec 11 - Jan 11 2021,8705\nJan 11 - Feb 11 2021,4418",
        "From,To,Bill date,Gallons\n10/13/20,11/11/20,12/2/20,13345\n"
        "11/12/20,12/11/20,1/2/21,18018\n12/12/20,1/11/21,2/2/21,8705\n1/12/21,2/11/21,3/2/21,4418",
        "Mes;Consumo (galones);Días\nnov 2020;13345;30\ndic 2020;18018;30\nene 2021;8705;31\n"
        "feb 2021;4418;31",
    ],
)
def test_cedar_hills_winter(send, text):
    assert figures(send("cedar-hill", text)) == CEDAR_HILL_INPUTS


@pytest.mark.parametrize(
    "text",
    [
        "Dec 2022,3000\nJan 2023,5000\nFeb 2023,4000",
        "December 2022 3,000\nJanuary 2023 5,000\nFebruary 2023 4,000",
        "Dec 14, 2022  3,000 gal\nJan 14, 2023  5,000 gal\nFeb 14, 2023  4,000 gal",
        "Month,Use\nDec-22,3000\nJan-23,5000\nFeb-23,4000",
        "Month,Use\n2022-12,3000\n2023-01,5000\n2023-02,4000",
        "Month,Use\n12/2022,3000\n1/2023,5000\n2/2023,4000",
        "Month,Use\n202212,3000\n202301,5000\n202302,4000",
        "Month,Use\nJanuary,5000\nFebruary,4000\nJuly,9000\nDecember,3000",
        "Year,Month,Gallons\n2022,12,3000\n2023,1,5000\n2023,2,4000",
        "Year,Month,Gallons\n2022,December,3000\n2023,January,5000\n2023,February,4000",
        "Date,Use\n44909,3000\n44940,5000\n44971,4000",
        "Date,Use\n01/12/2022,3000\n01/01/2023,5000\n01/02/2023,4000",
        "Date,Use\n12/01/2022,3000\n01/01/2023,5000\n02/01/2023,4000",
        'Date,Use\n"Wednesday, December 14, 2022",3000\n14-Jan-23,5000\n2023/02/14,4000',
        "Billing period,Use\n11/15/2022-12/14/2022,3000\n12/15/2022 to 1/14/2023,5000\n"
        "1/15/2023 – 2/14/2023,4000",
        "Month,Usage,Units\nDec 2022,30,100 GAL\nJan 2023,50,HGAL\nFeb 2023,4,KGAL",
        "Month,Usage (1,000 gal)\nDec 2022,3\nJan 2023,5\nFeb 2023,4".replace(",", "\t").replace(
            "1\t000", "1,000"
        ),
        "Use in hundreds of gallons\n\nMonth,Usage\nDec 2022,30\nJan 2023,50\nFeb 2023,40",
        "Month,Usage (CCF),Usage (Gallons)\nDec 2022,4,3000\nJan 2023,7,5000\nFeb 2023,5,4000",
        "Month,Daily average,Usage,Last year usage\nDec 2022,97,3000,1\nJan 2023,161,5000,1\n"
        "Feb 2023,143,4000,1",
        "Date,Service,Usage,Unit\n12/14/22,Water,3000,GAL\n12/14/22,Electric,900,kWh\n1/14/23,Water,5000,GAL\n2/14/23,Water,4000,GAL",
        "12/14/2022,3000,61.75\n1/14/2023,5000,73.25\n2/14/2023,4000,67.55\n,12000,202.55",
        "| Month | Usage |\n|---|---|\n| Dec 2022 | 3,000 |\n| Jan 2023 | 5,000 |\n"
        "| Feb 2023 | 4,000 |",
        "Usage,Month\n3E+03,Dec 2022\n５０００,Jan 2023\n4000,Feb 2023\n12000,Total",
        "Account,Date,Usage\n1234,12/14/2022,3000\n1234,1/14/2023,5000\n1234,2/14/2023,4000",
        "Period:,11/1/2022 - 3/1/2023,12345\nDate,Usage\n12/14/2022,3000\n1/14/2023,5000\n"
        "2/14/2023,4000",
    ],
)
def test_a_winter_of_bills(send, text):
    assert figures(send("kirby", text)) == WINTER_INPUTS


@pytest.mark.parametrize(
    ("unit", "gallons"), [("CCF", "3740"), ("HCF", "3740"), ("CF", "37.4"), ("m³", "1320.8603")]
)
def test_units_are_converted(send, unit, gallons):
    text = f"Month,Consumption,Units\nDec 2023,5,{unit}\nJan 2024,4,{unit}\nFeb 2024,6,{unit}"
    assert send("fountain", text)["inputs"]["use_dec"] == gallons


HOURS = [(day, hour) for day in days() for hour in range(24)]


@pytest.mark.parametrize(
    "text",
    [
        "Time,Gallons\n" + "\n".join(f"{day}T{hour:02}:00:00-07:00,5" for day, hour in HOURS),
        "Date,Hour,Gallons\n" + "\n".join(f"{day:%m/%d/%Y},{hour},5" for day, hour in HOURS),
        "Date,Time,Use\n"
        + "\n".join(f"{d:%m/%d/%Y},{h % 12 or 12}:00 {'AP'[h > 11]}M,5.000" for d, h in HOURS),
        "Timestamp,Reading\n"
        + "\n".join(f"{day} {hour}:00,{5 * n}" for n, (day, hour) in enumerate(HOURS)),
        "Start,End,Use\n"
        + "\n".join(f"{a} {h}:00,{b} {i}:00,5" for (a, h), (b, i) in pairwise(HOURS)),
        "Date,Reading\n"
        + "\n".join(f"{day},{'' if n == 20 else 120 * n}" for n, day in enumerate(days())),
    ],
    ids=["iso", "hour column", "clock column", "readings", "intervals", "a blank reading"],
)
def test_days_and_hours_are_summed_by_calendar_month_with_a_note(send, text):
    answer = send("fountain", text)
    assert figures(answer) == DAILY_INPUTS
    assert "approximate" in codes(answer["notes"])


def test_days_are_summed_from_a_read_day(send):
    text = "Date,Gallons\n" + "\n".join(f"{day},{day.month}" for day in days("2023-11-01", 120))
    # November 16 to December 15: fifteen days of 11 and fifteen of 12.
    assert send("fountain", text, read_day="15")["inputs"]["use_dec"] == "345"


def test_the_due_date_names_a_cedarburg_bill(send):
    rows = [f"{month}/20/2020,{month + 1}/15/2020,{month}000" for month in range(1, 6)]
    text = "\n".join(["Read date,Due date,Gallons", "12/20/2019,1/15/2020,9000", *rows])
    assert send("cedarburg", text)["inputs"]["use_jan"] == "9000"


def test_a_quarterly_utility_sums_a_quarter(send):
    load((DATA / "utilities" / "bristol.json").read_bytes())
    text = "Date,Cubic feet\n" + "\n".join(f"{day},4" for day in days("2022-12-25", 100))
    assert figures(send("bristol", text)) == {"use_mar": "360"}


TWO_WINTERS = (
    "Month,Use\nDec 2021,1000\nJan 2022,2000\nFeb 2022,4000\nDec 2022,3000\nJan 2023,5000\n"
    "Feb 2023,4000"
)


def test_the_latest_complete_winter_is_used_and_the_one_before_gives_last_years_average(send):
    answer = send("kirby", TWO_WINTERS + "\nDec 2023,9000")
    assert figures(answer) == WINTER_INPUTS | {"last_average": "2330"}
    assert "earlier_winter" in codes(answer["notes"])
    assert [row["rows"] for row in answer["rows"]] == ["5", "6", "7"]


def test_a_date_picks_the_winter_before_it(send):
    inputs = send("kirby", TWO_WINTERS + "\nDec 2023,1\nJan 2024,1\nFeb 2024,1", date="1/20/2024")[
        "inputs"
    ]
    assert (inputs["use_dec"], inputs["date"]) == ("3000", "2024-01-20")


@pytest.mark.parametrize(
    "text",
    [
        "Month,Dec 2022,Jan 2023,Feb 2023\nUsage (gal),3000,5000,4000\nAmount,$40,$52,$46",
        "Year,Jan,Feb,Mar,Dec\n2022,,,700,3000\n2023,5000,4000,600,",
        "Use in KGAL\t2022\t2023\nJanuary\t\t5\nFebruary\t\t4\nDecember\t3\t\nTotal\t3\t9",
        "My bills\nDate\nUsage\n12/15/2022\n3,000\n1/15/2023\n5,000\n2/15/2023\n4,000",
        "Gallons\nAmount\nMonth\n3000\n$40\nDec 2022\n5000\n$52\nJan 2023\n4000\n$46\nFeb 2023",
    ],
    ids=["dates across", "months across", "years across", "a cell a line", "its date last"],
)
def test_a_table_on_its_side_is_set_upright(send, text):
    assert figures(send("kirby", text)) == WINTER_INPUTS


@pytest.mark.parametrize(
    "text",
    [
        "Month,Dec 2022,Jan 2023,Feb 2023\nUsage,3,000,5000,4000",
        "Date\nUsage\n12/15/2022\n3000\n1/15/2023\n2/15/2023\n4000\n3/15/2023\n4000",
    ],
    ids=["a stray comma", "a cell missing"],
)
def test_one_whose_cells_are_out_of_step_is_refused(send, text):
    assert "text" in send("kirby", text, 422)["errors"]


def test_hours_may_be_dated_by_their_start_alone(send):
    text = "Start,Usage\n" + "\n".join(f"{day} {hour}:00,5" for day, hour in HOURS)
    assert figures(send("fountain", text)) == DAILY_INPUTS


def test_a_title_with_a_year_in_it_does_not_displace_the_header(send):
    text = "Year,2023\nMonth,Usage (kgal)\nDec,3\nJan,5\nFeb,4"
    assert figures(send("kirby", text)) == WINTER_INPUTS
