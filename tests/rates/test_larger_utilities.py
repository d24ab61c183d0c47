import pytest

from rates.ratefile.text import RateFileError
from tests.larger_utilities import UTILITIES, averaging, fixed, fort_worth, volume, window
from tests.support import load, rate_file, text_of

FOUR = "use_dec={}&use_jan={}&use_feb={}&use_mar={}".format
BILLS = "use_1={}&days_1={}&use_2={}&days_2={}&use_3={}&days_3={}".format
OUTSIDE = "&choice_area=out&choice_meter=3-4"


@pytest.mark.parametrize(
    ("name", "query", "total", "says"),
    [
        ("Los Angeles", BILLS(20, 57, 21, 64, "", "") + "&days=60", "111.23", "lowest of your two"),
        ("Fort Worth", BILLS(6, 31, 7, 31, 5, 28) + OUTSIDE, "40.20", "from December 1, 2025"),
        ("Fort Worth", BILLS(6, 31, 7, 31, 5, 28), "31.87", "5-8; in"),
        (
            "Plano",
            FOUR(4000, 4000, 4000, 9000) + "&earlier_1=8000&earlier_2=8000",
            "60.55",
            "three winters",
        ),
        ("Plano", FOUR(4000, 4000, 4000, 9000), "40.84", "left blank are left out"),
        ("Kansas City", "use=0&days=25", "19.94", "$23.93 ÷ 30 × 25 days"),
        ("Kansas City", "use=0", "23.93", "are for 30 days"),
        ("Denver", "use_feb=4000&units=2", "19.58", "minimum bill"),
        ("Denver", "use_feb=4000", "14.32", "Blank means one"),
        (
            "Austin",
            BILLS(50, 30, 50, 30, 4000, 30) + "&use=8000&unit=gal",
            "5000.00",
            "2 or more winter",
        ),
        (
            "Austin",
            BILLS(99, 30, 100, 30, 4000, 30) + "&use=8000&unit=gal",
            "2050.00",
            "too little use",
        ),
        ("Austin", BILLS(2000, 30, 2000, 29, "", "") + "&use=8000", "5000.00", "60 days or more"),
        ("Austin", BILLS(2000, 28, 2000, 29, "", "") + "&use=8000", "5000.00", "60 days or more"),
        ("St. Louis", "use_1=21", "60.44", "21 ÷ 3"),
        ("Fairfax", "use_1=15000&use=24000", "152.34", "for the quarter"),
        (
            "Tallahassee",
            FOUR(4000, 7000, 5000, 3000) + "&use=9000",
            "7000.00",
            "The highest of your four bills",
        ),
        ("South Coast", FOUR(8, 8, 8, ""), "603.00", "$603.00 a year"),
        ("South Coast", FOUR(5, 5, 5, ""), "554.00", "For up to 5 CCF"),
        ("South Coast", FOUR(0, 0, 0, ""), "554.00", "For up to 5 CCF"),
        ("South Coast", FOUR(10, 10, 11, ""), "690.00", "For over 10 CCF"),
        ("Brandon", "use_nov=3500&use_dec=4450&use=3100", "68.16", "rounded up to the next 1,000"),
        ("By occupant", "account=new&occupants=3", "32.50", "3 × 1,500"),
    ],
)
def test_the_bill_and_its_words(client, estimate, name, query, total, says):
    load(UTILITIES[name])
    assert estimate("sample", query)["total"] == total
    assert says in text_of(client.get(f"/sample/?{query}&date=2026-07-15"))


def test_prices_by_choice_are_a_table(client, db):
    load(fort_worth())
    assert "meter in out 5-8 $6.85 $8.56 3-4 $7.15 $8.94" in text_of(client.get("/sample/rates/"))


def test_a_history_fills_a_window(client, db):
    load(UTILITIES["Austin"])
    table = "Read date,Gallons,Days\n11/14/2025,9000,30\n12/14/2025,3000,30\n1/13/2026,4000,30\n"
    table += "2/13/2026,5000,31\n3/15/2026,9000,30"
    inputs = client.post("/api/v1/utilities/sample/history/", {"text": table}).json()["inputs"]
    assert [inputs[f"use_{number}"] for number in "123"] == ["3000", "4000", "5000"]


@pytest.mark.parametrize(
    ("data", "place"),
    [
        (
            rate_file(averaging(months=["jan"], window=window("11-15", "03-15", 3))),
            "average.window",
        ),
        (rate_file(averaging(months=["jan"], keep="lowest", keep_bills=2)), "average.keep_bills"),
        (rate_file({"basis": "actual"}, [fixed("1", when={"meter": ["1"]})]), "0].when"),
    ],
)
def test_an_impossible_rule_is_refused_at_its_key(db, data, place):
    with pytest.raises(RateFileError, match=place):
        load(data)


@pytest.mark.parametrize(
    ("customer", "charges", "query", "total"),
    [
        # Santa Rosa, CA: its own example, of the usage fee alone.
        (
            averaging("lesser", window=window("11-01", "03-31", 3)),
            [volume("12.79")],
            BILLS(7000, "", 5000, "", 6000, ""),
            "76.74",
        ),
        # These print no price, so a unit of water costs a dollar. San Antonio:
        (
            averaging(window=window("11-15", "03-15", 3, by="start")),
            None,
            BILLS(4, "", 5, "", 9, ""),
            "6.00",
        ),
        # Oklahoma City:
        (
            averaging("lesser", months=["dec", "jan", "feb"]),
            None,
            FOUR(6000, 7000, 8000, ""),
            "7000.00",
        ),
        # Rio Rancho, NM: 100 a day x 30.42.
        (
            averaging(months=["dec", "jan", "feb"], standard_days="30.42"),
            None,
            FOUR(3000, 3100, 2900, "") + "&days_dec=30&days_jan=31&days_feb=29",
            "3042.00",
        ),
        # El Dorado Irrigation District, CA: one bill, of January or February by route.
        (averaging(window=window("01-01", "02-28", 1)), None, "use_1=1200", "1200.00"),
    ],
)
def test_other_winters_that_fit(estimate, customer, charges, query, total):
    load(rate_file(customer, charges))
    assert estimate("sample", query)["total"] == total


def test_an_average_by_the_day_says_so_until_it_is_prorated(client, db):
    load(UTILITIES["Los Angeles"])
    page = text_of(client.get(f"/sample/?{BILLS(20, 57, 21, 64, '', '')}&days=60&date=2026-07-15"))
    assert "✕ Dropped: high daily use" in page
    assert "The lowest of your two bills, by daily use 21 CCF B" in page
    # 21 / 64 x 0.97 = 0.31828125, and 60 days of that is 19.096875.
    assert "0.31828 CCF a day E For the 60 days on this bill 0.31828 × 60 19.097 CCF" in page
