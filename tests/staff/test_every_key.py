"""Every key of the rate file can be set through the staff's pages."""

import json
from base64 import b64decode
from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from rates import models
from rates.rows import column_kinds
from staff.rule_groups import group_model_fields_into_rules
from tests.staff.clerk import open_page, open_rates, start_new_rates
from tests.staff.forms import utility_address
from tests.support import DATA

SAMPLE = json.loads((DATA / "every-key.json").read_bytes())
SLUG = SAMPLE["slug"]
PICTURES = ("logo", "bill_picture")
SECTIONS = ("average", "window", "new_account", "fee_table")
PARTS = ("classes", "choices", "charges", "other_charges", "examples", "remarks")


def write_fields(model, keys):
    """Return what a clerk types for these keys, by the names of the fields."""
    typed = {}
    for name, value in flatten(keys).items():
        kind = column_kinds(model).get(name)
        if kind == "share":
            value = f"{Decimal(value) * 100}%"
        elif kind == "date":
            value = write_date(value)
        elif isinstance(value, bool):
            value = "on" if value else None
        typed[name] = value
    return typed


def flatten(keys, prefix=""):
    flat = {}
    for key, value in keys.items():
        if key in SECTIONS and isinstance(value, dict):
            flat |= flatten(value, f"{prefix}{key}_")
        else:
            flat[prefix + key] = value
    return flat


def write_date(text):
    return f"{date.fromisoformat(text):%m/%d/%Y}" if text else ""


def leave_out(keys, *names):
    return {key: value for key, value in keys.items() if key not in names}


def list_field_names(form):
    return {field["name"] for field in form.find_all("input", "select", "textarea")}


def enter_details(client):
    typed = write_fields(models.Utility, leave_out(SAMPLE, "format", "schedules"))
    typed["embed_origins"] = "\n".join(typed["embed_origins"])
    for key in PICTURES:
        typed[key] = SimpleUploadedFile(f"{key}.png", b64decode(typed[key]))

    # Typical use is asked for only once the utility has a unit.
    typical_use = typed.pop("typical_use")
    page = open_page(client, "/admin/rates/utility/add/").press("Save", **typed)
    assert not page.errors, page
    page = open_page(client, utility_address(SLUG, "change/")).press(
        "Save", typical_use=typical_use
    )
    assert not page.errors, page


def find_rule_link(page, rule):
    """Return the address of a rule's Change link, or of its link under "Add a rule"."""
    for link in page.root.find_all("a"):
        if f"rule={rule}&" in f"{link['href']}&":
            return link["href"]
    raise AssertionError(f"Nothing links to the rule {rule!r}: {page}")


def enter_rules(page, model, keys):
    """Open the panel of each rule that these keys use, and type them in."""
    remaining = write_fields(model, keys)
    for group in group_model_fields_into_rules(model).values():
        if not remaining.keys() & set(group.columns):
            continue
        panel = page.open(find_rule_link(page, group.name))
        names = list_field_names(panel.root.find_id("panel"))
        typed = {name: remaining.pop(name) for name in list(remaining) if name in names}
        page = panel.save(**typed)
    assert not remaining, f"No panel has {remaining}"
    return page


def enter_classes(page, classes):
    """Add each class, in place of the one that the draft starts with."""
    old_slugs = [customer.slug for customer in get_draft_row().classes.all()]
    page = page.follow("Add a customer class").save("Add", name="Spare", rules="actual")
    for slug in old_slugs:
        page = remove_class(page, slug)

    for customer in classes:
        names = {key: customer[key] for key in ("slug", "name", "name_es") if key in customer}
        page = page.follow("Add a customer class").save("Add", rules="actual", **names)
        rules = leave_out(customer, *names)
        if "window" in customer.get("average", {}):
            # An average is first chosen with its months, and the window then replaces them.
            first = {"basis": rules.pop("basis"), "average": {"months": ["jan"]}}
            page = enter_rules(page, models.CustomerClass, first)
            rules["average"] = rules["average"] | {"months": []}
        page = enter_rules(page, models.CustomerClass, rules)
    return remove_class(page, "spare")


def get_draft_row():
    return models.Schedule.objects.filter(utility__slug=SLUG, status="draft").latest("pk")


def remove_class(page, slug):
    page = page.open(f"?class={slug}")
    return page.open(find_rule_link(page, "name")).save("Remove this customer class")


def enter_question(page, question):
    lines = []
    for option in question["options"]:
        lines.append(f"{option['name']} | {option.get('name_es', '')} | {option['slug']}")
    return page.follow("Add a question").save(**question | {"options": "\n".join(lines)})


def enter_charges(page, schedule):
    """Add each charge, in place of those that the draft starts with."""
    old_labels = [charge.label for charge in get_draft_row().charges.all()]
    page = page.follow("Add a charge").save("Add", label="Spare", kind="band", price="1", above="9")
    for label in old_labels:
        page = page.follow(label).save("Remove this charge")

    for charge in schedule["charges"] + schedule.get("other_charges", []):
        typed = write_fields(models.OtherCharge, leave_out(charge, "when"))
        for question, answers in charge.get("when", {}).items():
            typed[f"answers_{question}"] = answers
        page = page.follow("Add a charge").save("Add", **typed)
    return page.follow("Spare").save("Remove this charge")


def enter_example(page, example):
    inputs = dict(example["inputs"])
    panel = page.follow("Add an example")
    panel = panel.open(f"?class={inputs.pop('customer')}")
    typed = write_fields(models.Example, leave_out(example, "inputs"))
    return panel.save(**typed, **{f"input_{name}": text for name, text in inputs.items()})


def enter_schedule(client, schedule):
    """Make a draft that holds this schedule, and return its page."""
    start = {"effective": write_date(schedule["effective"]), "citation": schedule["citation"]}
    rates = open_rates(client, SLUG)
    if rates.find_links("Enter your rates"):
        form = rates.follow("Enter your rates")
        page = form.press("Make the draft", rule="average", months=["jan"], **start)
    elif rates.find_links("Copy to a new draft"):
        # The withdrawn rates are the plainest, so a copy of them has the least to take out.
        page = rates.follow("Copy to a new draft").press("Make the draft", **start)
    else:
        page = start_new_rates(client, SLUG, **start)

    page = enter_classes(page, schedule["classes"])
    for question in schedule.get("choices", []):
        page = enter_question(page, question)
    page = enter_charges(page, schedule)
    for example in schedule.get("examples", []):
        page = enter_example(page, example)
    for remark in schedule.get("remarks", []):
        page = page.follow("Add an assumption or advice").save(**remark)
    return enter_rules(page, models.Schedule, leave_out(schedule, "effective", "status", *PARTS))


def read_pixels(text):
    return list(Image.open(BytesIO(b64decode(text))).convert("RGB").tobytes())


@pytest.mark.slow
def test_every_key_can_be_set_through_the_pages(client, bundled, on_day):
    # Publishing records the day as the one on which the rates were confirmed.
    on_day(SAMPLE["confirmed"])
    client.force_login(User.objects.create_superuser("clerk"))
    enter_details(client)

    for schedule in SAMPLE["schedules"]:
        if "draft" in schedule:
            continue  # These change public rates, so they are entered once those exist.
        page = enter_schedule(client, schedule)
        if schedule["status"] == "proposed":
            page.finish("propose", hearing=schedule["hearing"])
        elif schedule["status"] != "draft":
            page.finish()
        if schedule["status"] == "withdrawn":
            open_rates(client, SLUG).press("Withdraw the rates from January 1, 2023").finish()

    page = open_rates(client, SLUG).press("Amend the proposal").type_cells("“Use”", "")
    page = page.follow("Rename").save(name="A second draft").follow("Show past rates")
    page.follow("Start not known").save("Withdraw them")

    exported = client.get(utility_address(SLUG, "export/")).json()
    for key in PICTURES:
        # An uploaded picture is encoded again, which can shift its colors very slightly.
        assert read_pixels(exported.pop(key)) == pytest.approx(read_pixels(SAMPLE[key]), abs=2)
    # The pages give every draft a name, and the sample's first draft has none.
    draft = next(each for each in exported["schedules"] if each["effective"] == "2025-01-01")
    assert draft.pop("draft") == {"name": "Rates from January 1, 2025"}
    assert exported == leave_out(SAMPLE, *PICTURES)


@pytest.fixture
def column_in_a_new_group(monkeypatch):
    column = models.CustomerClass._meta.get_field("average_add")
    monkeypatch.setattr(column, "rule_group", "garden-allowance")
    group_model_fields_into_rules.cache_clear()
    yield column
    group_model_fields_into_rules.cache_clear()


def test_a_column_in_a_new_group_is_offered_as_a_rule(
    publisher, christmas_eve, column_in_a_new_group
):
    page = start_new_rates(publisher, "kirby")
    assert "Garden allowance" in page.text.partition("Add a rule")[2]

    panel = page.follow("Garden allowance")
    assert column_in_a_new_group.help_text in panel
    page = panel.save(average_add="500")
    label = column_in_a_new_group.verbose_name
    assert f"{label}: 500 gallons.".lower() in page.text.lower()
    assert page.find_links("Change Garden allowance")
