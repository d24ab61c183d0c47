"""Green Button XML, with a feed made here for each part of the standard that is read."""

from datetime import UTC, datetime
from itertools import pairwise

import pytest

from tests.histories import figures

_READ_DAYS = [(2025, 11, 14), (2025, 12, 14), (2026, 1, 14), (2026, 2, 14)]
READ_AT = [int(datetime(*day, 6, tzinfo=UTC).timestamp()) for day in _READ_DAYS]
WATER, GAS = 2, 1


def entry(address, content, related=""):
    links = f'<link rel="self" href="{address}"/><link rel="related" href="{related}"/>'
    return f"<entry>{links}<content>{content}</content></entry>"


def timed(uses, period="<duration>{seconds}</duration><start>{start}</start>"):
    return "".join(
        f"<IntervalReading><timePeriod>{period.format(start=start, seconds=end - start, end=end)}"
        f"</timePeriod><value>{use}</value></IntervalReading>"
        for (start, end), use in zip(pairwise(READ_AT), uses, strict=True)
    )


def meter(name, uses, kind=WATER, uom=128, power=0, about="", series=1):
    point, readings = f"/UsagePoint/{name}", uses if isinstance(uses, str) else timed(uses)
    service = f"<ServiceCategory><kind>{kind}</kind></ServiceCategory>"
    about += f"<powerOfTenMultiplier>{power}</powerOfTenMultiplier><uom>{uom}</uom>"
    own, described = f"{point}/MeterReading/0{series}", f"/ReadingType/{name}{series}"
    return (
        entry(point, f"<UsagePoint>{service}</UsagePoint>")
        + entry(own, "<MeterReading/>", described)
        + entry(described, f"<ReadingType>{about}</ReadingType>")
        + entry(f"{own}/Block/1", f"<IntervalBlock>{readings}</IntervalBlock>")
    )


def uses(send, *meters):
    return list(figures(send("kirby", f"<feed>{''.join(meters)}</feed>")).values())


def test_a_gas_meter_beside_the_water_is_left_out(send):
    gas, water = meter("a", (90, 80, 70), GAS, uom=119), meter("b", (4100, 4700, 3900))
    assert uses(send, gas, water) == uses(send, water, gas) == ["4100", "4700", "3900"]


@pytest.mark.parametrize(
    ("uom", "power", "gallons"),
    [
        (128, 0, "500"),
        (128, 1, "5000"),
        (119, 0, "3740"),  # 7.48 gallons to the cubic foot
        (134, 1, "1320.8603"),  # 5,000 liters
        (42, -2, "1320.8603"),  # 5 cubic meters
    ],
)
def test_each_unit_of_volume(send, uom, power, gallons):
    assert uses(send, meter("a", (500, 500, 500), uom=uom, power=power)) == [gallons] * 3


BILLS = (4100, 4700, 3900)
REGISTER = "<accumulationBehaviour>1</accumulationBehaviour>"
FIRST_OF_DECEMBER = int(datetime(2025, 12, 1, 6, tzinfo=UTC).timestamp())


@pytest.mark.parametrize(
    ("described", "says"),
    [
        ({"kind": GAS, "uom": 119}, "of gas"),
        ({"kind": "", "uom": 119, "about": "<commodity>7</commodity>"}, "of gas"),
        ({"about": "<commodity>8</commodity>"}, "of gas"),
        ({"kind": 0, "uom": 72}, "of electricity"),
        ({"kind": "", "uom": 169}, "of gas"),
        ({"uom": 129}, "rate of flow"),
        ({"about": "<commodity>10</commodity>"}, "no Green Button water"),
        ({"about": "<flowDirection>19</flowDirection>"}, "no Green Button water"),
    ],
)
def test_what_is_not_water_is_refused_by_name(send, described, says):
    feed = f"<feed>{meter('a', BILLS, **described)}</feed>"
    assert says in send("kirby", feed, 422)["errors"]["text"][0]


def test_optional_parts_may_be_empty_and_a_start_may_have_a_fraction(send):
    readings = timed(BILLS, "<duration>{seconds}</duration><start>{start}.66</start>")
    loose = meter("a", readings, kind="", power="", about="<commodity>0</commodity>")
    assert uses(send, loose) == ["4100", "4700", "3900"]


def test_readings_with_no_time_follow_each_other_from_the_blocks_start(send):
    block = f"<interval><duration>7776000</duration><start>{FIRST_OF_DECEMBER}</start></interval>"
    block += "".join(f"<IntervalReading><value>{n}</value></IntervalReading>" for n in range(90))
    daily = meter("a", block, about="<intervalLength>86400</intervalLength>")
    assert uses(send, daily) == [str(sum(range(*days))) for days in ((31,), (31, 62), (62, 90))]


@pytest.mark.parametrize("seconds", [3600, 86400])
def test_a_register_needs_no_duration(send, seconds):
    readings = "".join(
        f"<IntervalReading><timePeriod><start>{FIRST_OF_DECEMBER + passed}</start></timePeriod>"
        f"<value>{500_000 + passed // 720}</value></IntervalReading>"
        for passed in range(0, 90 * 86400 + 1, seconds)
    )
    assert uses(send, meter("a", readings, about=REGISTER)) == ["3720", "3720", "3360"]


def test_two_meters_are_a_question(send):
    feed = f"<feed>{meter('01', BILLS)}{meter('02', (100, 200, 300))}</feed>"
    choices = send("kirby", feed, 422)["question"]["choices"]
    assert [choice["value"] for choice in choices] == ["all", "01/01", "02/01"]
    assert figures(send("kirby", feed, meter="all"))["use_jan"] == "4900"


def test_one_meters_water_is_counted_once_though_it_is_given_two_ways(send):
    register = meter(
        "a", timed((9100, 13800, 17700), "<start>{end}</start>"), about=REGISTER, series=2
    )
    assert uses(send, register, meter("a", BILLS)) == ["4100", "4700", "3900"]
