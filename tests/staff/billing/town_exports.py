"""Small exports for the made-up towns, where a bill is $15 plus $5 for 1,000 gallons."""

import csv
from copy import deepcopy
from io import StringIO

HEADINGS = ["Account", "Name", "Address", "Bill Date", "Water (gal)", "Sewer Avg", "Sewer Charge"]
LAST_WINTER = ("2024-12-15", "2025-01-15", "2025-02-15")
WINTER = ("2025-12-15", "2026-01-15", "2026-02-15")
EVEN = (3500, 4500, 4000)  # The average is 4,000 and the charge $35.
LEAKY = (3500, 31000, 4500)  # The average is 13,000 and the charge $80.


def make_row(account, day, use, billed="", on_file="", name="", address=""):
    return [account, name, address, day, use, on_file, billed]


def make_winter(account, uses=EVEN, last=(), billed="", on_file="", **about):
    """Return a winter's rows, after those of the winter before. `billed` is for the last bill."""
    rows = [make_row(account, *bill, **about) for bill in zip(LAST_WINTER, last, strict=False)]
    rows += [make_row(account, *bill, **about) for bill in zip(WINTER, uses, strict=False)]
    rows[-1][-2:] = [on_file, billed]
    return rows


def make_home(account, billed="35.00", uses=EVEN, on_file="", last=(), **about):
    """Return a winter's rows and July's."""
    july = make_row(account, "2026-07-15", 7200, billed, on_file, **about)
    return [*make_winter(account, uses, last, **about), july]


def read_download(client, address):
    text = client.get(address).content.decode("utf-8-sig")
    return list(csv.DictReader(StringIO(text)))


def list_accounts(client, address):
    return [row["account_id"] for row in read_download(client, address)]


def add_rates(town, effective, price="5", **rule):
    """Return the town with later rates, which have another volume price or averaging rule."""
    later = deepcopy(town["schedules"][0]) | {"effective": effective, "citation": "Ordinance 2"}
    later["charges"][1]["price"] = price
    later["classes"][0]["average"] |= rule
    return town | {"schedules": [*town["schedules"], later]}


def summarize(cells):
    return cells["outcome"], cells["causes"], cells["billed"]
