"""Exports that span a year, for the made-up towns, and the pages that compare rates on them."""

import csv
from copy import deepcopy
from io import StringIO

from tests.staff.clerk import Page

HEADINGS = ["Account", "Bill Date", "Water (gal)", "Sewer Charge"]


def list_months(first, last, step=1):
    """Return each month from one like "2025-08" to another."""
    start, end = (int(month[:4]) * 12 + int(month[5:]) - 1 for month in (first, last))
    return [f"{number // 12}-{number % 12 + 1:02}" for number in range(start, end + 1, step)]


YEAR = list_months("2025-08", "2026-07")
# These months have the winter that the year's first eight bills rest on.
WHOLE = list_months("2024-12", "2026-07")


def make_rows(account, months=WHOLE, use=4000, billed="", day=15, **uses):
    """Return a row for each month. A keyword such as m2026_01 gives that month's own use."""
    rows = []
    for month in months:
        own_use = uses.get(f"m{month.replace('-', '_')}", use)
        rows.append([account, f"{month}-{day:02}", own_use, billed])
    return rows


def make_neighbors(months=WHOLE, **more):
    """Return three homes that each pay $35 a month, and that show which months the file has."""
    return [row for account in ("n1", "n2", "n3") for row in make_rows(account, months, **more)]


def add_option(town, name="Higher", base="17", price="6", status="draft", years=1, **home):
    """Return the town with a draft or a proposal. Each later year adds $1 to the base charge."""
    town = deepcopy(town)
    for year in range(years):
        schedule = deepcopy(town["schedules"][0])
        schedule |= {"effective": f"{2090 + year}-04-01", "status": status, "citation": name}
        if status == "draft":
            schedule["draft"] = {"name": name}
        schedule["charges"][0]["price"] = base
        if year:
            schedule["charges"][0]["price"] = str(int(base) + year)
        schedule["charges"][-1]["price"] = price
        schedule["classes"][0] |= home
        town["schedules"].append(schedule)
    return town


def open_options(client, run):
    return Page(client, client.get(run + "options/"))


def find_keys(page, *names):
    keys = {}
    for field in page.root.find_all("input"):
        if field["name"] == "option":
            keys[field.closest("label").text.rpartition(" (")[0]] = field["value"]
    return [keys[name] for name in names]


def compare(client, run, *names, **typed):
    page = open_options(client, run)
    if names or "Check up to" in page:
        typed["option"] = find_keys(page, *names)
    return page.press("Calculate", **typed)


def read_table(page, table_id="options"):
    """Return each row's cells by its heading."""
    rows = {}
    for row in page.root.find_id(table_id).find_all("tr"):
        heading, *cells = [cell.text for cell in row.find_all("th", "td")]
        rows[heading] = cells
    return rows


def read_csv(client, address):
    return list(csv.reader(StringIO(client.get(address).content.decode("utf-8-sig"))))
