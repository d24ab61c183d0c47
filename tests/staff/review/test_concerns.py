"""Each thing that a publisher must tick, in its own words."""

from datetime import date

import pytest

from staff.review.changes import schedule_changes
from staff.review.guard import concerns, date_clash, import_concerns
from staff.review.holes import holes, unlikely_bills
from staff.review.rule_changes import rule_concerns
from tests.larger_utilities import choice, fixed, volume
from tests.staff.towns import AREA, BASE, EXAMPLE, HOME, METER, SHOP, VOLUME, rules, schedule, town

TODAY = date(2026, 12, 1)
CREDIT = fixed("-2", label="Credit")
DEARER = (fixed("10.50"), VOLUME)
ON_USE = {"basis": "actual", "average": None}


def flat(amount):
    return {"new_account": {"basis": "flat", "amount": amount}}


def on(day, *charges, **more):
    return schedule(*charges, effective=day, **more)


@pytest.mark.parametrize(
    ("old", "new", "texts"),
    [
        (schedule(classes=[HOME, SHOP]), schedule(), ["Shop: this kind of account is gone."]),
        (schedule(), schedule(classes=[HOME, SHOP]), ["Shop: this kind of account is new."]),
        (schedule(classes=[HOME, SHOP]), schedule(classes=[SHOP, HOME]), ["comes first"]),
        (schedule(), schedule(home=ON_USE), ["Home: "]),
        (schedule(home=ON_USE), schedule(), ["Home: "]),
        (schedule(), schedule(home={"cap": 9, "minimum": "5"}), ["to 9 gallons", "to $5.00"]),
        (schedule(), schedule(home={"cap": 9} | flat("5")), ["to 9 gallons", "to $5.00"]),
        (schedule(home={"minimum": "5"}), schedule(), ["from $5.00 to (blank)"]),
        (schedule(home=flat("20")), schedule(home=flat("23")), []),
        (schedule(home=flat("20")), schedule(home=flat("23.01")), ["rises by 15.05%"]),
        (schedule(), schedule(BASE), ["“Volume” is gone."]),
        (schedule(BASE), schedule(), ["“Volume” is new."]),
        (schedule(), schedule(VOLUME, BASE), ["another order"]),
        (schedule(BASE, BASE), schedule(BASE), ["“Service” is gone."]),
        (schedule(fixed("0")), schedule(BASE), ["“Service” was nothing."]),
        (schedule(CREDIT), schedule(CREDIT | {"price": "-1.90"}), ["is a credit, and changes."]),
        (schedule(fixed("0")), schedule(fixed("-1")), ["is a credit, and changes."]),
        (schedule(), schedule(BASE, VOLUME | {"classes": ["home"]}), ["charged differently"]),
        (schedule(), schedule(choices=[AREA]), ["The choices that residents are offered change."]),
        (
            schedule(BASE | {"when": {"name": ["a"]}}, choices=[choice("name", "a", "b")]),
            schedule(BASE | {"when": {"name": ["b"]}}, choices=[choice("name", "a", "b")]),
            ["“Service” (a) is charged differently."],
        ),
    ],
)
def test_each_change_has_its_own_tick(old, new, texts):
    found = rule_concerns(town(), rules(old), rules(new))
    assert len(found) == len(texts), found
    assert all(text in concern.text for text, concern in zip(texts, found, strict=True)), found


@pytest.mark.parametrize(
    ("old", "new", "details"),
    [
        (
            schedule(),
            schedule(home={"cap": 9000}),
            ["Was: No such rule.", "Now: No bill", "$85.00 to $19.00"],
        ),
        (
            schedule(home={"cap": 9000}),
            schedule(),
            ["Was: No bill", "Now: No such rule.", "$19.00 to $85.00"],
        ),
        (schedule(), schedule(choices=[AREA]), ["Was: None.", "Now: area: in, out"]),
        (
            schedule(),
            schedule(BASE, VOLUME | {"classes": ["home"], "per": 500}),
            ["paid by: every account.", "paid by: Home.", "$70.00 to $130.00"],
        ),
        (
            schedule(fixed("1"), VOLUME, fixed("2", label="Fee")),
            schedule(VOLUME, fixed("2", label="Fee")),
            ["Was: $1.00", "$3.00 to $2.00"],
        ),
        (
            schedule(classes=[HOME, SHOP]),
            schedule(classes=[HOME, SHOP | {"cap": 9000}]),
            ["Was:", "Now:", "twice that used on this bill: $130.00 to $19.00"],
        ),
    ],
)
def test_it_shows_old_beside_new_and_the_bill(old, new, details):
    (concern,) = rule_concerns(town(), rules(old), rules(new))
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
            ["No example", "reprices"],
        ),
        ([schedule()], [schedule(*DEARER)], ["With no first day: This reprices past bills"]),
        (
            [FIRST],
            [on("2020-01-01", *DEARER)],
            ["Changes most: Home, 0 gallons: $10.00 to $10.50."],
        ),
        (
            [FIRST, NEXT],
            [FIRST],
            ["go to: Ordinance 1. Changes most: Home, 0 gallons: $10.50 to $10.00."],
        ),
        ([FIRST, NEXT], [NEXT], ["No earlier rates take over"]),
        ([FIRST | {"status": "draft"}], [FIRST], []),
        (
            None,
            [FIRST, on("2021-01-01", fixed("9"), VOLUME)],
            ["From January 1, 2021: “Service” falls."],
        ),
        (
            None,
            [on("2020-01-01", fixed("301")), on("2021-01-01", fixed("302"))],
            ["typical bill is $301.00"],
        ),
        (
            [on("2020-01-01", *GAPPED)],
            [on("2020-01-01", *GAPPED), on("2027-04-01", *GAPPED)],
            ["No price or rule"],
        ),
    ],
)
def test_publishing_correcting_and_withdrawing(stored, proposed, texts):
    found = concerns(stored and town(*stored), town(*proposed), TODAY)
    assert len(found) == len(texts), found
    assert all(text in str(concern) for text, concern in zip(texts, found, strict=True)), found


def test_details_matter_only_once_rates_are_public():
    draft = FIRST | {"status": "draft"}
    assert concerns(town(draft), town(draft, unit="ccf"), TODAY) == []


def test_an_import_warns_of_the_drafts_that_it_would_delete():
    stored = town(FIRST, NEXT | {"status": "draft"})
    assert import_concerns(stored, stored, TODAY) == import_concerns(None, stored, TODAY) == []
    (lost,) = import_concerns(stored, town(FIRST), TODAY)
    assert lost.text.startswith("From April 1, 2027: these draft rates are not in the file")
    (withdrawn,) = import_concerns(town(FIRST, NEXT), town(FIRST), TODAY)
    assert "are taken away" in withdrawn.text


def test_two_schedules_cannot_share_a_first_day():
    others = [rules(schedule()), rules(FIRST)]
    assert "already start on January 1, 2020." in date_clash(others, rules(FIRST))
    assert "have no first day." in date_clash(others, rules(schedule()))
    assert date_clash(others, rules(NEXT)) == ""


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
    assert len(list(unlikely_bills(town(billing=billing), rules(schedule(fixed(price)))))) == count


def only(**when):
    return {"when": {slug: options.split() for slug, options in when.items()}}


@pytest.mark.parametrize(
    ("charges", "texts"),
    [
        (GAPPED, ["a gap: “Volume” ends at 5 gallons, and the next tier starts at 6 gallons."]),
        ((VOLUME, volume("1", above=6)), ["“Volume” overlaps the tier that starts at 6 gallons."]),
        ((BASE, CREDIT | only(area="in"), fixed("5", kind="percent") | only(area="out")), []),
        ((fixed("0") | only(area="in"), BASE | only(area="out")), []),
        ((BASE | only(area="in"), fixed("5", label="Other") | only(area="out")), []),
        (
            (BASE | only(area="in"), VOLUME | only(area="out")),
            ["no “Service” is charged for: out.", "no “Volume” is charged for: in."],
        ),
        (
            (BASE | only(area="in", meter="small medium"), BASE | only(meter="large")),
            ["no “Service” is charged for: out; small | out; medium."],
        ),
        ((BASE | only(digit="1 2"),), ["no “Service” is charged for: 3 | 4 | 5 | 6 | 7 | 8."]),
        (
            (BASE | only(digit="1"),),
            ["no “Service” is charged for: 2 | 3 | 4 | 5 | 6 | 7, and 1 more."],
        ),
    ],
)
def test_holes(charges, texts):
    choices = [AREA, METER, choice("digit", *"12345678")]
    found = holes(town(), rules(schedule(*charges, choices=choices)))
    assert [concern.text for concern in found] == [f"Home: {text}" for text in texts]


@pytest.mark.parametrize(
    ("new", "subject", "was", "now"),
    [
        (schedule(BASE, VOLUME | {"above": 5}), "Charge: Volume", "(blank)", "5 gallons"),
        (
            schedule(BASE, VOLUME | {"classes": ["home"]}),
            "Charge: Volume (home)",
            "(blank)",
            "home",
        ),
        (schedule(BASE | {"per_days": "30.4"}, VOLUME), "Charge: Service", "(blank)", "30.4"),
        (schedule(VOLUME, BASE), "Charges", "Service, Volume", "Volume, Service"),
        (schedule(BASE, VOLUME, BASE), "Charge: Service", "(not there)", "$10.00"),
        (schedule(BASE), "Charge: Volume", "$1.00", "(removed)"),
        (
            schedule(BASE, VOLUME, fixed("5", kind="percent")),
            "Charge: Service",
            "(not there)",
            "5%",
        ),
        (schedule(rule={"factor": "0.9"}), ": Home", "(blank)", "90%"),
        (schedule(rule={"ignore_zero": True}), ": Home", "No", "Yes"),
        (schedule(rule={"months": ["jan"]}), ": Home", "Dec, Jan, Feb", "Jan"),
        (on("2027-04-01"), "Set of rates from April 1, 2027", "(blank)", "April 1, 2027"),
        (schedule(citation="New"), "Set of rates", "Ordinance 1", "New"),
        (
            schedule(examples=[EXAMPLE | {"inputs": {"use": "5"}}]),
            "Example: One",
            "(blank)",
            "use: 5",
        ),
        (schedule(choices=[AREA]), ": area", "(not there)", "in, out"),
        (
            schedule(BASE | only(meter="small large"), VOLUME, choices=[METER]),
            "Charge: Service (small/large)",
            "(blank)",
            "meter: small or large",
        ),
    ],
)
def test_the_list_of_what_changed(new, subject, was, now):
    found = schedule_changes(rules(schedule()), rules(new), "gal")
    assert any(c.subject.endswith(subject) and (c.old, c.new) == (was, now) for c in found), found


def test_nothing_is_listed_where_nothing_changed():
    assert schedule_changes(rules(schedule()), rules(schedule(status="draft")), "gal") == []


def test_a_renamed_answer_is_only_wording():
    renamed = AREA | {
        "options": [option | {"name": "X" + option["slug"]} for option in AREA["options"]]
    }
    old, new = (rules(schedule(choices=[area])) for area in (AREA, renamed))
    assert rule_concerns(town(), old, new) == []


def test_a_percentage_for_some_accounts_leaves_no_hole():
    surcharge = fixed("25", kind="percent", label="Outside", when={"area": ["out"]})
    assert holes(town(), rules(schedule(BASE, surcharge, choices=[AREA]))) == []


def test_an_added_charge_is_no_change_of_order_and_an_option_is_shown_by_its_name():
    old, new = rules(schedule(BASE)), rules(schedule(BASE, VOLUME, home={"basis": "lesser"}))
    changes = {change.label: change.new for change in schedule_changes(old, new, "gal")}
    assert "Order" not in changes
    assert changes["Billed on"] == "The winter average, or actual use when that is less"
