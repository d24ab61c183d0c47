"""A history is read rightly, or the resident is asked. It is never misread."""

import io
import zipfile
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calculator.history.reading import read_winter_from_usage_history
from rates.importing import BUNDLED
from rates.ratefile.text import read_rate_file
from tests.support import codes

KIRBY = read_rate_file((BUNDLED / "kirby.json").read_bytes())
DAYS = [date(2025, 11, 30) + timedelta(n) for n in range(92)]
# A hundred gallons on even days of the month, and 150 on odd ones.
USE = {day: 100 + day.day % 2 * 50 for day in DAYS}
USUAL = ["3900", "3900", "3500"]


def daily(header, line):
    total, lines = 500_000, [header]
    for day, use in USE.items():
        so_far = sum(USE[d] for d in DAYS if d.month == day.month and d <= day)
        lines.append(line(day, use, total := total + use, so_far))
    return "\n".join(filter(None, lines))


def green_button(power=0, uom=128):
    readings = "".join(
        f"<IntervalReading><timePeriod><duration>86400</duration><start>"
        f"{int(datetime(d.year, d.month, d.day, 6, tzinfo=UTC).timestamp())}</start></timePeriod>"
        f"<value>{use * 10**-power}</value></IntervalReading>"
        for d, use in USE.items()
    )
    about = f"<powerOfTenMultiplier>{power}</powerOfTenMultiplier><uom>{uom}</uom>"
    parts = f"<ReadingType>{about}</ReadingType>", f"<IntervalBlock>{readings}</IntervalBlock>"
    return "<feed>" + "".join(f"<entry>{part}</entry>" for part in parts) + "</feed>"


def zipped(content, depth=1):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("read me.txt", "Thank you.")
        archive.writestr("use", zipped(content, depth - 1) if depth > 1 else content)
    return file.getvalue()


PLAIN = daily("Date,Gallons", lambda d, use, *_: f"{d},{use}")
PAGE = "<html><table><tr><td>" + PLAIN.replace(",", "<td>").replace("\n", "<tr><td>")
TWO_UNITS = "Time,Read,Read_Unit,Method,Flow_Unit,Flow"
BILLS = "From,To,Meter,Gallons\n11/13/25,12/15/25,A,3900\n{}\n1/14/26,2/13/26,B,3500"


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (
            daily(TWO_UNITS, lambda d, u, t, _: f"{d},{Decimal(t) / 1000},KGAL,Net,Gallons,{u}"),
            "unit",
        ),
        (daily("Date,Reading,Gallons", lambda d, u, t, _: d.day != 9 and f"{d},{t},{u}"), "unit"),
        (daily("Date\tGallons", lambda d, use, *_: f"{d:%m/%d}\t{use}"), "no_years"),
        (daily("state,last_changed", lambda d, _u, _t, so_far: f"{so_far},{d}T23:00Z"), "columns"),
        (
            daily("Date,Reading", lambda d, _u, t, _: f"{d},{'unavailable' if d.day == 9 else t}"),
            "columns",
        ),
        (daily("Start date,Date,Gallons", lambda d, use, *_: f"5/20/2019,{d},{use}"), "columns"),
        (
            daily("Date,Gallons,Meter class", lambda d, u, *_: f"{d},{u},SFR\n{d},9,Irrigation"),
            "left_out",
        ),
        (daily("Year,Month,Day,Gallons", lambda d, u, *_: f"{d:%Y,%m,%d},{u}"), "columns"),
        (
            daily(
                "Date,Reading", lambda d, _u, t, _: (d + timedelta(1)).day in (1, 16) and f"{d},{t}"
            ),
            "approximate",
        ),
        (BILLS.format("-,-,-,-\n12/15/25,1/5/26,A,3000\n1/5/26,1/14/26,B,900"), "odd_row"),
        (green_button(), "approximate"),
        (green_button(-3), "approximate"),
        (zipped(green_button()), "sheet"),
        (zipped(PLAIN, 2), "sheet"),
        (PAGE, "columns"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "zip",
)
def test_each_kind_of_layout(send, content, note):
    answer = send("kirby", content, date="2026-04-15")
    assert [answer["inputs"][f"use_{month}"] for month in ("dec", "jan", "feb")] == USUAL
    assert note in codes(answer["notes"])


@pytest.mark.parametrize(
    ("text", "option", "guess", "december"),
    [
        ("Month,Use\nDec 2025,43\nJan 2026,39\nFeb 2026,46", "unit", "hgal", "4300"),
        (
            daily("Date,Meter,Gallons", lambda d, u, *_: f"{d},A,{u}\n{d},B,{u}"),
            "meter",
            "all",
            "7800",
        ),
        (
            daily("Date,Gallons", lambda d, _u, _t, so_far: f"{d},{so_far}"),
            "figures",
            "readings",
            "3900",
        ),
        (
            daily("Date,Read (gal),Use (kgal)", lambda d, u, t, _: f"{d},{t},{u}"),
            "use_column",
            "Read (gal)",
            "3900",
        ),
        (
            daily("Date,Date 2,Gallons", lambda d, u, *_: f"{d},{d + timedelta(9)},{u}"),
            "date_column",
            "Date",
            "3900",
        ),
    ],
    ids=lambda value: value[:12],
)
def test_a_doubt_is_a_question_whose_answer_is_an_option(send, text, option, guess, december):
    asked = send("kirby", text, 422)
    assert (list(asked["errors"]), asked["question"]["choices"][0]["value"]) == ([option], guess)
    assert send("kirby", text, **{option: guess})["inputs"]["use_dec"] == december


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (green_button(uom=130), "uom 130"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><feed>&b;</feed>', "damaged"),
        (zipped(PLAIN, 3), "No rows"),
        ("Date,Gallons\n9/15/25,9000\n12/15/25,9000\n3/15/26,9000", "about 90 days apart"),
        ("Date,Gallons\n" + "".join(f"12/15/25,{n}\n" for n in range(13)), "same date"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "zip",
)
def test_a_failed_check_names_its_cause(send, content, says):
    assert says in str(send("kirby", content, 422)["errors"])


@settings(max_examples=300)
@given(
    st.sampled_from([green_button(), PAGE, PLAIN]),
    st.randoms(),
    st.text('<>/&;"!-09e,:\n', max_size=9),
)
def test_a_spoiled_file_gives_a_result_or_a_message(text, dice, junk):
    index = dice.randrange(400)
    spoiled = (text[:index] + junk + text[index + dice.randrange(9) :]).encode()
    found = read_winter_from_usage_history(spoiled, "file", KIRBY, {}, date(2026, 7, 1))
    assert found.errors or found.rows
