"""The docs keep up with the product."""

import json
import re
from datetime import date

import pytest

from calculator import templating
from calculator.page import UtilityPage
from calculator.questions.calculate import view as calculate_view
from calculator.wording.summary import format_dollars_or_at_most
from rates.catalog import published_utility
from rates.engine.exact import to_cents
from rates.inputs.parameters import SLOTS, TABLE
from rates.ratefile.text import RateFileError
from tests.support import DATA, ROOT, headline_of, load

DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("*.md"), *DOCS.glob("*.md"), DATA / "README.md"])
# The other models of the schema have sections with their own names.
SECTIONS = {
    "CustomerClass": "Class",
    "DraftEntry": "Draft",
    "FeeTable": "Fee table",
    "NewAccount": "New account",
    "OtherCharge": "Other charges",
}


def read(name):
    return (DOCS / name).read_text("utf-8")


def test_the_walk_through_does_what_it_says(estimate):
    guide = read("adding-a-utility.md")
    file = re.search(r"(?s)```json(.*?)```", guide)[1]
    load(json.loads(file))
    assert estimate("sample-town", "average=4200&date=2026-07-01")["total"] == "25.06"
    with pytest.raises(RateFileError, match=re.escape(re.search(r"`(Expected .*?)`", guide)[1])):
        load(json.loads(file.replace(', "round_to": "100"', "")))


def list_documented_keys(section):
    """Return the keys in the first column of a section's tables, and those that are required."""
    text = re.search(rf"(?sm)^## {section}$(.*?)(?=^## |\Z)", read("rate-file.md"))[1]
    keys = set()
    required = set()
    for cell in re.findall(r"(?m)^\| (?!Key )(.*?) \|", text):
        for entry in cell.split(", "):
            key = entry.strip("*† ")
            keys.add(key)
            if "†" in entry:
                keys.add(f"{key}_es")
            if entry.startswith("**"):
                required.add(key)
    return keys, required


def test_each_section_of_the_rate_files_reference_has_exactly_its_keys():
    schema = json.loads(read("rate-file.schema.json"))
    models = {"Utility": schema} | schema["$defs"]
    # An option's two keys are described in the row for a choice's options.
    del models["Option"]
    for name, model in models.items():
        keys, required = list_documented_keys(SECTIONS.get(name, name))
        if name == "OtherCharge":
            shared_keys, shared_required = list_documented_keys("Charge")
            keys |= shared_keys
            required |= shared_required
        assert keys == set(model["properties"]), name
        assert required == set(model.get("required", [])), name


def test_every_parameter_is_in_the_apis_reference():
    section = re.search(r"(?s)## Parameters(.*?)\n## ", read("api.md"))[1]
    documented = set(re.findall(r"`([a-z_]+?)(?:_<mon>|_1)?[`=]", section))
    any_slot = "|".join(SLOTS)
    names = {re.sub(rf"_({any_slot})$", "", name) for name in TABLE}
    assert names - documented == set()


def test_every_setting_is_listed():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "sewerbill").glob("*.py"))
    assert set(re.findall(r"SEWERBILL_\w+", source)) == set(
        re.findall(r"SEWERBILL_\w+", read("settings.md"))
    )


def read_prose(page):
    """Return a page without its blocks of code, where a # is no heading."""
    return re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))


def list_anchors(page):
    """Return the anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", read_prose(page))
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = []
    for link in re.findall(r"\]\(([^)]+)\)", read_prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / (path or page.name)
        if not target.exists() or (anchor and list_anchors(target).count(anchor) != 1):
            broken.append(link)
    assert broken == []


def test_the_readme_links_to_every_page_of_the_manual():
    readme = read("../README.md")
    assert [page.name for page in DOCS.glob("*.md") if f"(docs/{page.name})" not in readme] == []


def test_the_engines_example_runs():
    names = {}
    exec(re.search(r"(?s)```python(.*?)```", read("architecture.md"))[1], names)
    assert names["bill"].total * 100 == 4 * 686


def test_the_example_of_a_question_runs(bundled, rf, monkeypatch):
    names = {
        **vars(calculate_view),
        "to_cents": to_cents,
        "format_dollars_or_at_most": format_dollars_or_at_most,
    }
    exec(re.search(r"(?s)```python(.*?)```", read("../CONTRIBUTING.md"))[1], names)
    # The example has no template of its own, so it gets the one that every question extends.
    render = templating.render_jinja_template
    monkeypatch.setattr(
        templating, "render_jinja_template", lambda name, context: render("question", context)
    )

    request = rf.get("/kirby/per-day/?use_dec=3000&use_jan=5000&use_feb=5000")
    request.htmx = False
    page = UtilityPage(request, published_utility("kirby"), "/kirby/", date(2026, 7, 15))
    # 36.66 / 30
    assert headline_of(names["QUESTION"].view(page)) == "A day of sewer service $1.22"
