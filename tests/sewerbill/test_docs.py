"""The docs keep up with the product."""

import json
import re
from datetime import date

import pytest

from calculator import templating
from calculator.page import UtilityPage
from calculator.questions.calculate import view as calculate_view
from calculator.wording.summary import format_amount
from rates.catalog import published_utility
from rates.engine.exact import to_cents
from rates.ratefile.text import RateFileError
from tests.support import ROOT, headline_of, load

DOCS = ROOT / "docs"


def read(name):
    return (DOCS / name).read_text("utf-8")


def test_the_walk_through_does_what_it_says(estimate):
    guide = read("adding-a-utility.md")
    file = re.search(r"(?s)```json(.*?)```", guide)[1]
    load(json.loads(file))
    assert estimate("sample-town", "average=4200&date=2026-07-01")["total"] == "25.06"
    with pytest.raises(RateFileError, match=re.escape(re.search(r"`(Expected .*?)`", guide)[1])):
        load(json.loads(file.replace(', "round_to": "100"', "")))


def test_every_key_of_the_rate_file_is_in_its_reference():
    schema = json.loads(read("rate-file.schema.json"))
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    assert {key.removesuffix("_es") for key in keys} <= set(
        re.findall(r"\w+", read("rate-file.md"))
    )


def test_every_setting_is_listed():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "sewerbill").glob("*.py"))
    assert set(re.findall(r"SEWERBILL_\w+", source)) == set(
        re.findall(r"SEWERBILL_\w+", read("settings.md"))
    )


@pytest.mark.parametrize(
    "page", [*sorted(ROOT.glob("*.md")), *sorted(DOCS.glob("*.md"))], ids=lambda path: path.name
)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_engines_example_runs():
    names = {}
    exec(re.search(r"(?s)```python(.*?)```", read("architecture.md"))[1], names)
    assert names["bill"].total * 100 == 4 * 686


def test_the_example_of_a_question_runs(bundled, rf, monkeypatch):
    names = {**vars(calculate_view), "to_cents": to_cents, "format_amount": format_amount}
    exec(re.search(r"(?s)```python(.*?)```", read("../CONTRIBUTING.md"))[1], names)
    # The example has no template of its own, so it gets the one that every question extends.
    render = templating.render
    monkeypatch.setattr(templating, "render", lambda name, context: render("question", context))

    request = rf.get("/kirby/per-day/?use_dec=3000&use_jan=5000&use_feb=5000")
    request.htmx = False
    page = UtilityPage(request, published_utility("kirby"), "/kirby/", date(2026, 7, 15))
    # 36.66 / 30
    assert headline_of(names["QUESTION"].view(page)) == "A day of sewer service $1.22"
