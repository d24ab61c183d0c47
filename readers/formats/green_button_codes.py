"""Interpret the codes of the Green Button standard's schema, espiDerived.xsd."""

# Services that are not named in these two tables are skipped.
_SERVICE_BY_KIND = {"0": "electricity", "1": "gas", "2": "water"}
_SERVICE_BY_COMMODITY = {
    "1": "electricity",
    "2": "electricity",
    "7": "gas",
    "8": "gas",
    "9": "water",
}
_UNSTATED_SERVICE = "-"

_UNIT_BY_CODE = {
    "42": "cubic meters",
    "166": "cubic meters",
    "167": "cubic meters",
    "119": "cubic feet",
    "120": "cubic feet",
    "134": "liters",
    "156": "liters",
    "157": "liters",
    "128": "gallons",
    "72": "Wh",
    "169": "therms",
    "129": "gallons per hour",
    "125": "m3 per hour",
    "45": "m3 per second",
    "137": "L per hour",
    "82": "L per second",
}

_REGISTER_ACCUMULATION_CODES = ("1", "2", "3", "9", "13", "14")
_REVERSE_FLOW_CODE = "19"


def identify_service_from_espi_codes(
    usage_point: dict[str, str], reading_type: dict[str, str]
) -> str | None:
    """Return the name of the service that is measured, or None if its readings are skipped."""
    # Either the usage point or the reading type may state the service.
    stated_services = []
    kind = usage_point.get("kind")
    if kind:
        stated_services.append(_SERVICE_BY_KIND.get(kind))
    commodity = reading_type.get("commodity", "").lstrip("0")
    if commodity:
        stated_services.append(_SERVICE_BY_COMMODITY.get(commodity))

    for service in stated_services:
        if service != "water":
            return service

    if reading_type.get("flowDirection") == _REVERSE_FLOW_CODE:
        return None
    if stated_services:
        return "water"
    # Neither states a service, so it may be water.
    return _UNSTATED_SERVICE


def identify_unit_from_espi_code(reading_type: dict[str, str]) -> str:
    """Return the name of the unit of measure, or its code if the name is not known."""
    code = reading_type.get("uom", "?")
    return _UNIT_BY_CODE.get(code, f"uom {code}")


def has_cumulative_register_values(reading_type: dict[str, str]) -> bool:
    """Return True if the values are a register's running total, and not each interval's use."""
    return reading_type.get("accumulationBehaviour") in _REGISTER_ACCUMULATION_CODES
