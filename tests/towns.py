"""Made-up towns that differ in shape, and days that differ in where the winter stands.

Each town charges $15 a bill, plus $5 for 1,000 gallons or for one CCF. Its new charge starts on
April 1, unless it has a season.
"""

from tests.support import rate_file

BEFORE_WINTER = "2026-10-15"
FIRST_MONTH = "2026-12-24"
JUST_AFTER = "2027-03-10"
MIDSUMMER = "2027-07-15"
DAYS = (BEFORE_WINTER, FIRST_MONTH, JUST_AFTER, MIDSUMMER)

WINTER = {"months": ["dec", "jan", "feb"]}
ASSUMED = {"basis": "assumed_average", "volume": "5000"}
BASE = {"label": "Base charge", "kind": "fixed", "price": "15"}


def make_town(home=None, rule=None, *, unit="gal", schedule=None, **details):
    customer = {"basis": "average", "average": WINTER | (rule or {})} | (home or {})
    per = "1000" if unit == "gal" else "1"
    charges = [BASE, {"label": "Volume charge", "kind": "volume", "price": "5", "per": per}]
    town = rate_file(customer, charges, unit=unit, **({"charge_starts": "04-01"} | details))
    town["schedules"][0] |= schedule or {}
    return town


def water(price, **keys):
    line = {"label": "Water", "service": "water", "kind": "volume", "per": "1000"}
    return line | {"price": price} | keys


METER = {
    "slug": "meter",
    "name": "Meter size",
    "options": [{"slug": "small", "name": "Small"}, {"slug": "large", "name": "Large"}],
}
WITH_METERS = {
    "choices": [METER],
    "charges": [
        BASE | {"when": {"meter": ["small"]}},
        BASE | {"price": "40", "when": {"meter": ["large"]}},
        {"label": "Volume charge", "kind": "volume", "price": "5", "per": "1000"},
    ],
}
TAX = {"label": "Tax", "service": "tax", "kind": "percent", "price": "10", "of": ["sewer", "water"]}
SUMMER = ["apr", "may", "jun", "jul", "aug", "sep", "oct", "nov"]

TOWNS = {
    "monthly": make_town({"new_account": ASSUMED}),
    "bimonthly": make_town(rule={"months": ["dec", "feb"]}, unit="ccf", billing="bimonthly"),
    "quarterly": make_town(rule={"months": ["feb"]}, unit="ccf", billing="quarterly"),
    "lesser": make_town({"basis": "lesser"}),
    "seasonal": make_town({"basis": "lesser", "season": SUMMER}),
    "meters": make_town(schedule=WITH_METERS),
    "water": make_town(schedule={"other_charges": [water("3"), TAX]}),
}
