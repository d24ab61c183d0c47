"""Utilities with water beside the sewer. Their prices are from their own pages and bills."""

from tests.larger_utilities import averaging, fixed, volume
from tests.support import rate_file

WINTER = averaging(months=["dec", "jan", "feb"])


def of(service, charge, label):
    return charge | {"service": service, "label": label}


def with_others(data, *others):
    data["schedules"][0]["other_charges"] = list(others)
    return data


def irving():
    return with_others(
        rate_file(WINTER, [fixed("6.62"), volume("3.56", above=2000)]),
        of("water", fixed("11.38"), "Water base"),
        of("water", volume("4.60", above=3000), "Water use"),
    )


def santa_rosa():
    return with_others(
        rate_file(WINTER, [fixed("19.57"), volume("12.00")]),
        of("water", fixed("9.85"), "Water base"),
        of("water", volume("4.55", up_to_average=1), "Tier 1"),
        of("water", volume("5.24", above_average=1, up_to_average=1, up_to=8000), "Tier 2"),
        of("water", volume("6.53", above_average=1, above=8000), "Tier 3"),
        of("other", fixed("3.00"), "Backflow"),
    )


def wildwood():
    return with_others(
        rate_file({"basis": "actual", "actual_factor": "0.9"}, [fixed("22.49"), volume("6.00")]),
        of("water", fixed("11.08"), "Water base"),
        of("water", volume("1.92"), "Water use"),
        of("tax", {"kind": "percent", "price": "5", "of": ["water"]}, "Utility tax"),
        of("trash", fixed("19.98"), "Garbage"),
    )


def clean_water_services():
    data = rate_file(WINTER, [fixed("67.90"), volume("2.25", 1)], unit="ccf")
    return with_others(data, of("stormwater", fixed("21.10"), "Surface water"))


def san_mateo():
    home = averaging(months=["nov", "dec", "jan", "feb", "mar"], months_billed=12)
    return rate_file(home, [volume("9.05", 1)], unit="ccf", billing="annual")
