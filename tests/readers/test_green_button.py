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


def meter(name, uses, kind=WATER, uom=128, power=0):
    point = f"/UsagePoint/{name}"
    readings = "".join(
        f"<IntervalReading><timePeriod><duration>{end - start}</duration><start>{start}</start>"
        f"</timePeriod><value>{use}</value></IntervalReading>"
        for (start, end), use in zip(pairwise(READ_AT), uses, strict=True)
    )
    service = f"<ServiceCategory><kind>{kind}</kind></ServiceCategory>"
    about = f"<powerOfTenMultiplier>{power}</powerOfTenMultiplier><uom>{uom}</uom>"
    return (
        entry(point, f"<UsagePoint>{service}</UsagePoint>")
        + entry(f"{point}/MeterReading/1", "<MeterReading/>", f"/ReadingType/{name}")
        + entry(f"/ReadingType/{name}", f"<ReadingType>{about}</ReadingType>")
        + entry(f"{point}/MeterReading/1/Block/1", f"<IntervalBlock>{readings}</IntervalBlock>")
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
