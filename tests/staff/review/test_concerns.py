"""Each thing that a publisher must confirm, in its own words."""

from datetime import date

import pytest

from staff.review.changes import list_schedule_changes
from staff.review.concern import DatedFinding, group_findings_into_concerns
from staff.review.guard import list_rate_change_concerns
from staff.review.holes import find_pricing_gaps
from staff.review.judge import ScheduleReviewer
from tests.larger_utilities import choice, fixed, volume
from tests.staff.towns import AREA, BASE, EXAMPLE, HOME, METER, SHOP, VOLUME, rules, schedule, town

TODAY = date(2026, 12, 1)
CREDIT = fixed("-2", label="Credit")
DEARER = (fixed("10.50"), VOLUME)
INSIDE, OUTSIDE = (BASE | {"when": {"area": [area]}} for area in ("in", "out"))
SURCHARGE = fixed("10", kind="percent", label="Surcharge")
ON_USE = {"basis": "actual", "average": None}


def flat(amount):
    return {"new_account": {"basis": "flat", "amount": amount}}


def on(day, *charges, **more):
    return schedule(*charges, effective=day, **more)


def compare(old, new):
    findings = ScheduleReviewer(town()).list_change_findings(rules(old), rules(new))
    return group_findings_into_concerns(DatedFinding(finding, None) for finding in findings)


@pytest.mark.parametrize(
    ("old", "new", "texts"),
    [
        (schedule(classes=[HOME, SHOP]), schedule(), ["The customer class “Shop” is removed."]),
        (schedule(), schedule(classes=[HOME, SHOP]), ["The customer class “Shop” is new."]),
        (schedule(classes=[HOME, SHOP]), schedule(classes=[SHOP, HOME]), ["comes first"]),
        (schedule(), schedule(home=ON_USE), ["“Billed on” changes"]),
        (schedule(home=ON_USE), schedule(), ["“Billed on” changes"]),
        (schedule(), schedule(home={"cap": 9, "minimum": "5"}), ["“Cap”", "“Minimum bill”"]),
        (schedule(), schedule(home={"cap": 9} | flat("5")), ["“Cap”", "“New accounts”"]),
        (schedule(home={"minimum": "5"}), schedule(), ["“Minimum bill” for Home changes"]),
        (schedule(home=flat("20")), schedule(home=flat("23")), []),
        (schedule(home=flat("20")), schedule(home=flat("23.01")), ["goes up 15.1%"]),
        (schedule(), schedule(BASE), ["“Volume” is removed."]),
        (schedule(BASE), schedule(), ["“Volume” is a new charge."]),
        (schedule(), schedule(VOLUME, BASE), ["another order"]),
        (schedule(BASE, BASE), schedule(BASE), ["“Service” is removed."]),
        (schedule(fixed("0")), schedule(BASE), ["“Service” is no longer zero"]),
        (schedule(CREDIT), schedule(CREDIT | {"price": "-1.90"}), ["is a credit, and changes."]),
        (schedule(fixed("0")), schedule(fixed("-1")), ["“Service” is no longer zero"]),
        (schedule(), schedule(BASE, VOLUME | {"classes": ["home"]}), ["charged differently"]),
        (schedule(), schedule(choices=[AREA]), ["The question “area” is new."]),
        (schedule(choices=[AREA, METER]), schedule(choices=[METER, AREA]), ["another order"]),
        (
            schedule(INSIDE, OUTSIDE, SURCHARGE, choices=[AREA]),
            schedule(INSIDE, SURCHARGE, OUTSIDE, choices=[AREA]),
            ["another order"],
        ),
        (
            schedule(BASE | {"when": {"name": ["a"]}}, choices=[choice("name", "a", "b")]),
            schedule(BASE | {"when": {"name": ["b"]}}, choices=[choice("name", "a", "b")]),
            ["“Service” is charged differently."],
        ),
        (
            schedule(),
            schedule(BASE, VOLUME, fixed("3", label="Fee", classes=["shop"]), classes=[HOME, SHOP]),
            ["The customer class “Shop” is new."],
        ),
    ],
)
def test_each_decision_has_its_own_confirmation(old, new, texts):
    found = compare(old, new)
    assert len(found) == len(texts), found
    assert all(text in concern.text for text, concern in zip(texts, found, strict=True)), found


@pytest.mark.parametrize(
    ("old", "new", "details"),
    [
        (
            schedule(),
            schedule(home={"cap": 9000}),
            ["Was: No such rule.", "Now: No bill", "$30.00 to $19.00"],
        ),
        (
            schedule(home={"cap": 9000}),
            schedule(),
            ["Was: No bill", "Now: No such rule.", "$19.00 to $30.00"],
        ),
        (schedule(), schedule(choices=[AREA]), ["Its answers are: in, out."]),
        (
            schedule(),
            schedule(BASE, VOLUME | {"classes": ["home"], "per": 500}),
            ["is now per 500 gallons", "is now Home.", "$1.00", "$30.00 to $50.00"],
        ),
        (
            schedule(fixed("1"), VOLUME, fixed("2", label="Fee")),
            schedule(VOLUME, fixed("2", label="Fee")),
            ["Was: $1.00", "$9.00 to $8.00"],
        ),
        (
            schedule(classes=[HOME, SHOP]),
            schedule(classes=[HOME, SHOP | {"cap": 9000}]),
            ["Was:", "Now:", "Shop (20,000 gallons), the sewer bill goes from $30.00 to $19.00"],
        ),
    ],
)
def test_it_shows_old_beside_new_and_the_bill(old, new, details):
    (concern,) = compare(old, new)
    assert all(text in line for text, line in zip(details, concern.details, strict=True)), concern


FIRST, NEXT = on("2020-01-01"), on("2027-04-01", *DEARER)
GAPPED = (BASE, volume("1", up_to=5), volume("1", above=6))


@pytest.mark.parametrize(
    ("stored", "proposed", "texts"),
    [
        ([FIRST], [FIRST], []),
        ([FIRST], [FIRST | {"citation": "Reworded"}], []),
        ([FIRST | {"examples": []}], [FIRST | {"examples": [], "citation": "Reworded"}], []),
        ([FIRST], [FIRST | {"examples": []}], ["From January 1, 2020: No example"]),
        (
            [FIRST | {"examples": []}],
            [on("2020-01-01", *DEARER, examples=[])],
            ["No example", "have passed"],
        ),
        ([schedule()], [schedule(*DEARER)], ["With no start date: This changes bills"]),
        (
            [FIRST],
            [on("2020-01-01", *DEARER)],
            ["Home (6,000 gallons), the sewer bill goes from $16.00 to $16.50."],
        ),
        (
            [FIRST, NEXT],
            [FIRST],
            ["(Ordinance 1). For Home (6,000 gallons), the sewer bill goes from $16.50 to $16.00."],
        ),
        ([FIRST, NEXT], [NEXT], ["No earlier rates take over"]),
        ([FIRST | {"status": "draft"}], [FIRST], []),
        (
            None,
            [FIRST, on("2021-01-01", fixed("9"), VOLUME)],
            ["From January 1, 2021: “Service” goes down 10%."],
        ),
        (
            None,
            [on("2020-01-01", fixed("301")), on("2021-01-01", fixed("302"))],
            ["typical bill for Home is $301.00"],
        ),
        (
            [on("2020-01-01", *GAPPED)],
            [on("2020-01-01", *GAPPED), on("2027-04-01", *GAPPED)],
            ["No price or rule"],
        ),
    ],
)
def test_publishing_correcting_and_withdrawing(stored, proposed, texts):
    found = list_rate_change_concerns(stored and town(*stored), town(*proposed), TODAY)
    assert len(found) == len(texts), found
    assert all(text in str(concern) for text, concern in zip(texts, found, strict=True)), found


def test_details_matter_only_once_rates_are_public():
    draft = FIRST | {"status": "draft"}
    assert list_rate_change_concerns(town(draft), town(draft, unit="ccf"), TODAY) == []


def test_an_import_warns_of_the_drafts_that_it_would_delete():
    stored = town(FIRST, NEXT | {"status": "draft"})
    assert list_rate_change_concerns(stored, stored, TODAY, is_a_file=True) == []
    (lost,) = list_rate_change_concerns(stored, town(FIRST), TODAY, is_a_file=True)
    assert lost.text.startswith("The draft rates from April 1, 2027 are not in the file")
    (withdrawn,) = list_rate_change_concerns(town(FIRST, NEXT), town(FIRST), TODAY, is_a_file=True)
    assert "are withdrawn" in withdrawn.text


@pytest.mark.parametrize(
    ("price", "billing", "count"),
    [
        ("0", "monthly", 1),
        ("0.01", "monthly", 0),
        ("300", "monthly", 0),
        ("300.01", "monthly", 1),
        ("900", "quarterly", 0),
    ],
)
def test_a_first_typical_bill_that_is_free_or_over_300_a_month(price, billing, count):
    assert (
        len(list_rate_change_concerns(None, town(schedule(fixed(price)), billing=billing), TODAY))
        == count
    )


def only(**when):
    return {"when": {slug: options.split() for slug, options in when.items()}}


@pytest.mark.parametrize(
    ("charges", "texts"),
    [
        (
            (fixed("5", kind="percent"), BASE),
            ["“Service” is a percentage of no charge, so it is always $0.00."],
        ),
        (GAPPED, ["“Volume” ends at 5 gallons, leaving a gap until 6 gallons."]),
        ((VOLUME, volume("1", above=6)), ["“Volume” overlaps the tier that starts at 6 gallons."]),
        ((BASE, CREDIT | only(area="in"), fixed("5", kind="percent") | only(area="out")), []),
        ((fixed("0") | only(area="in"), BASE | only(area="out")), []),
        ((BASE | only(area="in"), fixed("5", label="Other") | only(area="out")), []),
        (
            (BASE | only(area="in"), VOLUME | only(area="out")),
            ["“Service” is not charged for: out.", "“Volume” is not charged for: in."],
        ),
        (
            (BASE | only(area="in", meter="small medium"), BASE | only(meter="large")),
            ["“Service” is not charged for: out; small | out; medium."],
        ),
        ((BASE | only(digit="1 2"),), ["“Service” is not charged for: 3 | 4 | 5 | 6 | 7 | 8."]),
        (
            (BASE | only(digit="1"),),
            ["“Service” is not charged for: 2 | 3 | 4 | 5 | 6 | 7, and 1 more."],
        ),
    ],
)
def test_holes(charges, texts):
    choices = [AREA, METER, choice("digit", *"12345678")]
    found = find_pricing_gaps(rules(schedule(*charges, choices=choices)), "gal")
    assert [f"{hole.subject} {hole.change}." for hole in found] == texts


@pytest.mark.parametrize(
    ("new", "subject", "was", "now"),
    [
        (
            schedule(BASE, VOLUME | {"above": 5}),
            "“Volume”",
            "per 1,000 gallons",
            "per 1,000 gallons, above the first 5 gallons",
        ),
        (schedule(BASE, VOLUME | {"classes": ["home"]}), "(Home)", "every customer class", "Home"),
        (schedule(fixed("11"), VOLUME), "“Service”", "$10.00", "$11.00"),
        (schedule(VOLUME, BASE), "Charges", "Service, Volume", "Volume, Service"),
        (schedule(BASE, VOLUME, BASE), "“Service”", "(not there)", "$10.00 a month"),
        (schedule(BASE), "“Volume”", "$1.00 per 1,000 gallons", "(removed)"),
        (
            schedule(BASE, VOLUME, fixed("5", kind="percent")),
            "“Service”",
            "(not there)",
            "5% of the charges above",
        ),
        (schedule(rule={"factor": "0.9"}), ": Home", "(blank)", "90%"),
        (schedule(rule={"ignore_zero": True}), ": Home", "No", "Yes"),
        (schedule(rule={"months": ["jan"]}), ": Home", "December, January and February", "January"),
        (on("2027-04-01"), "Rate schedule", "(blank)", "April 1, 2027"),
        (schedule(citation="New"), "Rate schedule", "Ordinance 1", "New"),
        (
            schedule(examples=[EXAMPLE | {"inputs": {"use": "5"}}]),
            "Example: One",
            "(blank)",
            "use: 5",
        ),
        (schedule(choices=[AREA]), ": area", "(not there)", "in, out"),
        (
            schedule(BASE | only(meter="small large"), VOLUME, choices=[METER]),
            "“Service”",
            "any account",
            "small or large",
        ),
    ],
)
def test_the_list_of_what_changed(new, subject, was, now):
    found = list_schedule_changes(rules(schedule()), rules(new), town())
    assert any(c.subject.endswith(subject) and (c.old, c.new) == (was, now) for c in found), found


def test_nothing_is_listed_where_nothing_changed():
    assert list_schedule_changes(rules(schedule()), rules(schedule(status="draft")), town()) == []


def test_a_renamed_answer_is_only_wording():
    renamed = AREA | {
        "options": [option | {"name": "X" + option["slug"]} for option in AREA["options"]]
    }
    assert compare(schedule(choices=[AREA]), schedule(choices=[renamed])) == []


def test_a_percentage_for_some_accounts_leaves_no_hole():
    surcharge = fixed("25", kind="percent", label="Outside", when={"area": ["out"]})
    assert find_pricing_gaps(rules(schedule(BASE, surcharge, choices=[AREA])), "gal") == []


def test_an_added_charge_is_no_change_of_order_and_an_option_is_shown_by_its_name():
    old, new = rules(schedule(BASE)), rules(schedule(BASE, VOLUME, home={"basis": "lesser"}))
    changes = {change.label: change.new for change in list_schedule_changes(old, new, town())}
    assert "Order" not in changes
    assert changes["Billed on"] == "The winter average, or actual use if that is less"
