"""The reader knows that it is water, and knows a column by what is in it."""

from datetime import UTC, date, datetime, timedelta
from itertools import accumulate
from zoneinfo import ZoneInfo

import pytest

from calculator.history.reading import read_winter_from_usage_history
from tests.support import bundled_file, parsed

KIRBY = parsed(bundled_file("kirby"))
DAYS = ["2025-11-12", "2025-12-12", "2026-01-12", "2026-02-12", "2026-03-12"]
USES = [5100, 4200, 4600, 3800, 4300]
READINGS = list(accumulate(USES, initial=300_000))
BILLS = ["4200", "4600", "3800"]
# Seven gallons in each of 744, 744 and 672 hours.
HOURS = [datetime(2025, 11, 29) + timedelta(hours=n) for n in range(95 * 24)]
SUMMED = ["5208", "5208", "4704"]


def read(text, **options):
    return read_winter_from_usage_history(text.encode(), "file", KIRBY, options, date(2026, 7, 1))


def winter(text, **options):
    found = read(text, **options)
    assert not found.errors
    return [found.inputs[f"use_{month}"] for month in ("dec", "jan", "feb")]


def table(header, line="{day},{use}"):
    rows = zip(DAYS, USES, READINGS, READINGS[1:], strict=False)
    return "\n".join([header, *(line.format(day=d, use=u, old=a, new=b) for d, u, a, b in rows)])


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (table("Kind,Date,Usage (CCF)", "Natural gas,{day},{use}"), "gas"),
        (table("sparte,Date,Usage (CCF)", "GAS,{day},{use}"), "gas"),
        (table("Commodity: Gas\nDate,Usage (CCF)"), "gas"),
        (table("Date,Gas used (CCF)"), "gas"),
        (table("Date,Usage\n,Therms"), "gas"),
        (table("Date,Usage", "{day},{use} therms"), "gas"),
        (table("Date,Usage,Unit", "{day},{use},kWh"), "electricity"),
        (table("Date,Usage (kWh),Cost", "{day},{use},$40"), "electricity"),
        (table("Date,Water (gal/min)"), "rate of flow"),
        (table("Date,GPM"), "rate of flow"),
        (table("Date,Water flow,Unit", "{day},{use},L/min"), "rate of flow"),
        (table("Water flow rate\nDate,Value"), "rate of flow"),
    ],
)
def test_what_is_not_an_amount_of_water_is_refused_by_name(text, named):
    assert named in read(text).errors["file"][0]


@pytest.mark.parametrize(
    "text",
    [
        table("Lakeside Gas and Electric\nDate,Usage (gal)"),
        table("Service address,12 Gas Light Ln\nDate,Usage (gal)"),
        table("Peak flow rate: 4 GPM\nDate,Usage (gal)"),
        table("Date,gal,gal,gal", "{day},{old},{new},{use}"),
        table("Gas bills are on another page\nDate,Water (gal)"),
        table("Date,Gas (CCF),Water (gal),Peak (gal/min)", "{day},31,{use},4"),
        table("x,Date,Usage (gal)", "Water,{day},{use}\nGas,{day},31"),
        table("Date,Opening,Closing", "{day},{old},{new}"),
        table("Date,Reading B,Reading A", "{day},{new},{old}"),
        table("Date,a,b,c", "{day},{old},{new},{use}"),
        table("Date,Previous,Current,Usage\n,gal,gal,gal", "{day},{old},{new},{use}"),
        table("Date,Usage\nmm/dd/yyyy,(gal)"),
        table("stamp,zaehler", "{day},{new}").replace("-", ""),
        table("Date,Usage (gal)", "{day},{use}¹"),
        "Start,Days,Usage\n2025-11-12,30,4200\n2025-12-12,31,4600\n2026-01-12,31,3800",
        "Start,Days,Usage\n2025-12-01,31,4200\n2026-01-01,31,4600\n2026-02-01,28,3800",
        "Date,Usage\n2025-12-01T00:00Z,4200\n2026-01-01T00:00Z,4600\n2026-02-01T00:00Z,3800",
        table("Use in gallons\nDate and\ntime", "{day} 04:01 PM Tue {new}    {use}"),
    ],
)
def test_a_winter_of_bills(text):
    assert winter(text) == BILLS


@pytest.mark.parametrize(
    ("header", "line", "second"),
    [
        ("ref,Date,Usage (gal)", "A1,{day},9{use}\nB2,{day},{use}", "B2"),
        ("Date,Usage (gal),sp_id", "{day},9{use},71\n{day},{use},72", "72"),
        ("Date,Usage (gal)", "{day},9{use}\n{day},{use}", "row 2 of each date"),
    ],
)
def test_dates_that_come_twice_are_a_question_that_shows_each_answers_figures(header, line, second):
    question = read(text := table(header, line)).question
    assert question.option == "meter"
    assert (second, f"{second} (5100; 4200; 4600…)") in question.choices
    assert winter(text, meter=second) == BILLS
    assert winter(text, meter="all") == ["98400", "99200", "97600"]


def test_two_columns_of_other_water_are_a_question_that_tells_them_apart():
    text = table("Date,gal,gal", "{day},9{use},{use}")
    assert read(text).question.choices == [("2", "gal, column 2"), ("3", "gal, column 3")]
    assert winter(text, use_column="3") == BILLS
    assert read(table("Date,Use (gal),Use (CCF)", "{day},{use},9")).question.option == "use_column"


def register(slips, restarts=False, heading="Reading (gal)"):
    rows = [f"Time,{heading}"]
    for count, hour in enumerate(HOURS):
        total = 7 * (hour.hour + 1) if restarts else 400_000 + 7 * count
        rows.append(f"{hour:%Y-%m-%d %H}:59,{slips.get(f'{hour:%m-%d %H}', total)}")
    return "\n".join(rows)


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize(
    "slips",
    [{"01-10 12": 9_000_000}, {"01-10 12": 0}, {"01-31 09": "ERR"}, {"12-03 08": 0, "12-03 09": 0}],
)
def test_a_bad_reading_changes_neither_the_column_nor_its_month(slips, restarts):
    assert winter(text := register(slips, restarts)) == SUMMED
    assert any("were skipped" in note.text for note in read(text).notes)
    assert winter(register(slips, restarts, "x")) == SUMMED


def test_a_total_that_restarts_is_not_added_up_for_one_dip():
    text = register({"01-10 12": 80}, True, "Water (gal)")
    assert (read(text).question.option, winter(text, figures="readings")) == ("figures", SUMMED)


def test_a_bad_reading_at_a_months_very_end_leaves_it_in_doubt():
    assert set(read(register({"12-31 23": 0})).errors) == {"use_dec", "use_jan"}
    assert set(read(register({"12-31 23": 0})).inputs) == {"use_feb"}


def test_a_bad_reading_among_bills_spoils_the_two_that_rest_on_it():
    found = read(table("Date,Reading", "{day},{new}").replace(str(READINGS[3]), "913900"))
    assert (set(found.errors), found.inputs) == ({"use_jan", "use_feb"}, {"use_dec": "4200"})


def test_draws_at_odd_times_leave_no_gap_but_a_missing_day_does():
    times = [h + timedelta(minutes=n * n % 60) for n, h in enumerate(HOURS) if n * n % 17 < 6]
    text = "Time,Usage (gal)\n" + "\n".join(f"{time},10" for time in times)
    assert winter(text) == [str(10 * sum(t.month == m for t in times)) for m in (12, 1, 2)]
    lacking = "\n".join(line for line in text.splitlines() if "2026-01-09" not in line)
    assert "gap on January 9" in read(lacking).errors["use_jan"][0]


@pytest.mark.parametrize(
    ("heading", "spell"),
    [
        ("Time", lambda t: f"{t.astimezone(UTC):%Y-%m-%dT%H:%M:%S}Z"),
        ("Time", lambda t: t.astimezone(ZoneInfo("America/New_York")).isoformat()),
        ("Time", lambda t: f"{t.astimezone(ZoneInfo('America/Denver')):%m/%d/%Y %I:%M %p %Z}"),
        ("Time (UTC)", lambda t: f"{t.astimezone(UTC):%Y-%m-%d %H:%M}"),
        ("ts", lambda t: int(t.timestamp())),
        ("timestamp", lambda t: int(t.timestamp()) * 1000),
    ],
)
def test_an_instant_goes_to_the_utilitys_own_day(heading, spell):
    zone = ZoneInfo(KIRBY.time_zone)
    rows = (f"{spell(hour.replace(tzinfo=zone))},{hour.month}" for hour in HOURS)
    # Each hour's use is its month's number, so an hour in the wrong month would show.
    assert winter("\n".join([f"{heading},Gallons", *rows])) == [str(744 * 12), "744", "1344"]


@pytest.mark.parametrize("downloads", [1, 2])
@pytest.mark.parametrize(("heading", "step"), [("Gallons", 60), ("Reading (gal)", 15)])
def test_the_hour_that_repeats_in_the_fall_is_two_hours(downloads, heading, step):
    utility = parsed(bundled_file("cedar-hill"))
    start, zone = datetime(2025, 10, 30, tzinfo=UTC), ZoneInfo(utility.time_zone)
    rows = [
        f"{(start + timedelta(minutes=n * step)).astimezone(zone):%Y-%m-%d %H:%M},"
        f"{5 if step == 60 else 90_000 + 5 * n}"
        for n in range(125 * 1440 // step)
    ]
    text = "\n".join([f"Time,{heading}", *rows * downloads])
    found = read_winter_from_usage_history(text.encode(), "file", utility, {}, date(2026, 7, 1))
    assert found.inputs["use_nov"] == str(5 * (30 * 24 + 1) * 60 // step)


@pytest.mark.parametrize(
    "cell",
    [
        "{use}<sup>1</sup>",
        "{use}<sup><a href='#n'>2</a></sup>",
        "<span style='DISPLAY: none'>0{use}</span>{use}",
        "<span hidden><b>9</b><span>9</span>9<br></span>{use}",
        "<span class='key other'>9</span>{use}<span class=sr-only>9</span>",
        "<del>9000</del> {use}",
        "<span class=phone>{use}</span>",
        "{use}<td hidden>9000",
        "{use}<tr style='display:none'><td>{day}<td>9000",
        "{use}<span hidden>left open",
    ],
)
def test_a_web_page_is_read_as_a_person_sees_it(cell):
    style = (
        "<style>td.key, .x {display:none} @media print { .a{top:0} .phone{display:none} }</style>"
    )
    top = f"<html>{style}<table><tr><th>Date<th>Usage (gal)<sup>1</sup>"
    assert winter(table(top, "<tr><td>{day}<td>" + cell) + "</table>") == BILLS


def test_a_raised_three_is_part_of_a_unit():
    page = table("<table><tr><th>Date<th>Usage (ft<sup>3</sup>)", "<tr><td>{day}<td>500")
    assert winter(page) == ["3740"] * 3


def test_a_spreadsheets_count_of_days_may_have_a_time():
    rows = (f"{45990 + hour / 24:.6f},7" for hour in range(len(HOURS)))
    assert winter("\n".join(["Time,Gallons", *rows])) == SUMMED


def test_a_start_needs_its_days():
    text = "Start,Days,Usage\n2025-11-12,30.0,4200\n2025-12-12,{},4600\n2026-01-12,31,3800"
    assert winter(text.format("31")) == BILLS
    assert read(text.format("x")).errors["file"] == ["Row 3: “x” is not a number of days."]
