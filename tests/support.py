"""Inputs and small tools that many tests share."""

import html
import json
import re
from datetime import date
from pathlib import Path
from urllib.parse import parse_qsl

from rates.importing import BUNDLED, checked_rate_file, import_utility
from rates.inputs.case import read_case
from rates.ratefile.text import read_rate_file

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
PASSWORD = "correct horse battery"

# The notices' own examples.
CEDAR_HILL = (
    "use_nov=13345&days_nov=30&use_dec=18018&days_dec=30&use_jan=8705&days_jan=31"
    "&use_feb=4418&days_feb=31&date=2021-04-15"
)
CEDAR_HILL_READINGS = (
    "entry=readings&read_start=802345&date_start=2020-10-12&read_nov=815690&date_nov=2020-11-11"
    "&read_dec=833708&date_dec=2020-12-11&read_jan=842413&date_jan=2021-01-11"
    "&read_feb=846831&date_feb=2021-02-11&date=2021-04-15"
)
KIRBY = "use_dec=3000&use_jan=5000&use_feb=5000&date=2023-04-15"
FOUNTAIN = "use_dec=4000&use_jan=3000&use_feb=5000&date=2024-03-15"
# Averages of 6,000 and 8,000 gallons. Add a date.
GARLAND = "use_dec=6000&use_jan=7000&use_feb=5000&use_mar=6000"
CEDARBURG = "use_jan=5000&use_feb=7000&use_mar=8000&use_apr=4000&use_may=9000"
# 15,000 kept in 90 days: 4,500 billed, and 10.60 + 3.5 x 8.75 = $41.23.
MODEST = (
    "use_nov=5000&days_nov=30&use_dec=9000&days_dec=30&use_jan=4000&days_jan=30"
    "&use_feb=6000&days_feb=30&date=2021-04-15"
)


def bundled_file(slug):
    return json.loads((BUNDLED / f"{slug}.json").read_bytes())


def kirby_a_dollar_more():
    data = bundled_file("kirby")
    data["schedules"][0]["charges"][0]["price"] = "20.64"
    data["schedules"][0]["examples"][0]["total"] = "37.66"
    return data


def kirby_with_a_draft():
    """The draft adds a dollar, from the day after the published rates start."""
    data = bundled_file("kirby")
    draft = kirby_a_dollar_more()["schedules"][0] | {"effective": "2023-04-02", "status": "draft"}
    data["schedules"].append(draft)
    return data


def rate_file(customer, charges=None, **utility):
    """A utility with one class. By default a unit of water costs a dollar."""
    schedule = {
        "effective": None,
        "citation": "Ordinance 1",
        "classes": [{"slug": "home", "name": "Home"} | customer],
        "charges": charges or [{"label": "Volume", "kind": "volume", "price": "1"}],
    }
    return {
        "format": 1,
        "slug": "sample",
        "name": "Sample",
        "unit": "gal",
        "schedules": [schedule],
    } | utility


def parsed(data):
    return read_rate_file(json.dumps(data).encode())


def case_of(data, query):
    """What a resident typed on July 15, 2026."""
    return read_case(parsed(data), dict(parse_qsl(query)), date(2026, 7, 15))


def load(data):
    content = data if isinstance(data, bytes) else json.dumps(data).encode()
    return import_utility(checked_rate_file(content), "Loaded by a test", replace=True)


def text_of(response):
    """What a reader of the page sees."""
    assert response.status_code == 200
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.content.decode())).split())


def link_in(response, words):
    """The address of the first link whose text starts with these words."""
    link = re.search(rf'<a [^>]*href="([^"]*)"[^>]*>\s*(<span>)?{words}', response.content.decode())
    return html.unescape(link[1])


def codes(entries):
    return [entry["code"] for entry in entries]


def headline_of(response):
    """The words of the answer that comes first on a question's page."""
    assert response.status_code == 200
    hero = re.search(r'(?s)<div class="hero.*?</div>', response.content.decode())
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", hero[0])).split())


def letter_of(response):
    """What a resident signs, without the tables under it."""
    assert response.status_code == 200
    return html.unescape(re.search(r'data-text="([^"]*)"', response.content.decode())[1])
