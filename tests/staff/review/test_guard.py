"""An ordinary increase passes with no warning. Everything else has one of its own."""

import json
from copy import deepcopy
from datetime import date
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from rates.engine import Average, Charge, CustomerClass, NewAccount
from rates.engine.exact import Fraction
from rates.raising import raised
from rates.ratefile.schema import Profile
from rates.ratefile.text import RateFileError
from staff.review.guard import HARMLESS_DETAILS, list_rate_change_concerns
from staff.review.rule_changes import WORDING
from tests.dice import Dice
from tests.larger_utilities import fort_worth
from tests.support import KIRBY, bundled_file, kirby_a_dollar_more, parsed

TODAY = date(2026, 12, 1)
EXAMPLE = {"title": "One", "inputs": {}, "total": "1"}


def warned(data, changes):
    """Of next year's rates, with each value put at its dotted path."""
    draft = deepcopy(data["schedules"][-1]) | {"effective": "2027-04-01", "examples": [EXAMPLE]}
    for path, value in changes.items():
        *way, key = (int(part) if part.isdigit() else part for part in path.split("."))
        holder = draft
        for part in way:
            holder = holder[part]
        holder[key] = value
    proposed = parsed(data | {"schedules": [*data["schedules"], draft]})
    found = map(str, list_rate_change_concerns(parsed(data), proposed, TODAY))
    return [words for words in found if "No price or rule differs" not in words]


@pytest.mark.parametrize(
    ("slug", "changes", "says"),
    [
        ("kirby", {"charges.1.price": "6.11"}, "“Volume charge” goes up 19.6%"),
        ("kirby", {"charges.0.price": "16.94"}, "$19.64 → $16.94"),
        ("kirby", {"charges.0.price": "19.63"}, "goes down 0.1%"),
        ("kirby", {"charges.0.price": "22.59"}, "goes up 15.02%"),
        ("kirby", {"charges.0.price": "19.65", "charges.1.price": "5.63"}, "more than 10 points"),
        # 19.64 + 59 x 5.11, and 19.64 + 24 x 5.11.
        ("kirby", {"charges.1.up_to": "25000"}, "goes from $321.13 to $142.28"),
        ("kirby", {"classes.0.average.months": ["dec", "jan"]}, "Now: December and January."),
        ("cedar-hill", {"classes.0.average.drop_highest": 0}, "Was: The highest is dropped"),
        ("cedar-hill", {"classes.0.cap": "12000"}, "$89.35 to $106.85"),
        (
            "cedarburg",
            {"classes.0.average.drop_highest": 2, "classes.0.average.drop_lowest": 0},
            "highest 2",
        ),
        ("garland", {"classes.0.basis": "average"}, "half of that used on this bill"),
        # 10.40 + 17 x 4.50, and 10.40 + 20 x 4.50.
        ("garland", {"classes.0.cap": "71000"}, "$86.90 to $100.40"),
        ("fountain", {"classes.0.average.floor": "200"}, "never less than 200 gallons"),
        ("kirby", {"effective": "2026-11-30"}, "changes bills whose dates have passed"),
        ("kirby", {"effective": "2028-06-02"}, "more than 18 months"),
        ("kirby", {"examples": []}, "No example"),
    ],
)
def test_a_slip_is_warned_of(slug, changes, says):
    assert says in " ".join(warned(bundled_file(slug), changes))


@pytest.mark.parametrize(
    "changes",
    [
        {"effective": "2026-12-01"},
        {"effective": "2028-06-01"},
        {"charges.0.price": "22.586"},
        {"charges.0.price": "20.622", "charges.1.price": "5.8765"},
        {"charges.0.label": "Basic", "classes.0.name": "Homes", "citation": "New"},
    ],
)
def test_the_edge_of_what_is_ordinary(changes):
    assert warned(bundled_file("kirby"), changes) == []


@pytest.mark.parametrize("slug", ["cedar-hill", "cedarburg", "fountain", "garland", "kirby"])
def test_a_plain_increase_gives_no_warning(slug):
    stored = parsed(bundled_file(slug))
    draft = raised(stored.published[-1], Fraction(6, 100))
    draft = draft.model_copy(update={"effective": date(2027, 4, 1)})
    assert draft.charges != stored.published[-1].charges
    assert list_rate_change_concerns(stored, stored.publishing(draft), TODAY) == []


@pytest.mark.parametrize(
    ("tiers", "says"),
    [
        ([{"up_to": 5}, {"above": 6}], "a gap"),
        ([{"up_to": 6}, {"above": 5}], "overlaps"),
        ([{"up_to": 5}, {"above": 5, "up_to": 9}], "no tier follows"),
        ([{"when": {"area": ["in"]}}], "is not charged for: out"),
        ([{"up_to": 5}, {"above": 5}], ""),
    ],
)
def test_first_rates_are_warned_of_holes_alone(tiers, says):
    data = fort_worth()
    charges = [{"label": "Use", "kind": "volume", "price": "4"} | tier for tier in tiers]
    data["schedules"][0] |= {"charges": charges, "examples": [EXAMPLE]}
    found = list_rate_change_concerns(None, parsed(data), TODAY)
    assert [says in concern.text for concern in found] == [True] * bool(says)


def test_any_one_changed_key_is_warned_of_or_ordinary():
    models_by_key_path = {
        "classes.0.average": Average,
        "classes.0": CustomerClass,
        "charges.0": Charge,
    }
    models_by_key_path["classes.0.new_account"] = NewAccount
    keys = {
        f"{key_path}.{key}"
        for key_path, model in models_by_key_path.items()
        for key in model.model_fields
    }
    keys = {key for key in keys if key.rpartition(".")[2].removesuffix("_es") not in WORDING}
    untried = keys - {"classes.0.average", "classes.0.new_account"}
    for seed in range(400):
        data, other = (Dice(seed + n).utility(bases=("average", "lesser")) for n in (0, 999))
        donor = other["schedules"][0]
        donor["classes"][0]["slug"], donor["charges"][0]["classes"] = "house", ["home"]
        for path in sorted(untried) if seed > 20 else Dice(seed).sample(sorted(keys), 3):
            value = donor
            for part in path.split("."):
                value = value[0] if part == "0" else (value or {}).get(part)
            try:
                before, found = warned(data, {}), warned(data, {path: value})
            except (RateFileError, KeyError):
                continue
            assert before == []
            if found:
                untried.discard(path)
            else:
                assert_ordinary(data, path, value)
    assert untried <= {"classes.0.new_account.basis"}, "Give Dice a value for each new key."


def assert_ordinary(data, path, value):
    changed = deepcopy(data)
    holder, (*way, key) = changed["schedules"][0], path.split(".")
    for part in way:
        holder = holder[0 if part == "0" else part]
    old, holder[key] = holder.get(key), value
    if parsed(changed) != parsed(data):
        assert key in ("price", "minimum", "maximum", "amount"), path
        assert 1 < Decimal(value) / Decimal(old) <= Decimal("1.15")


def test_only_wording_and_contact_details_go_unguarded():
    assert set(WORDING) == {"name", "label", "hint", "in_thousands", "thousands_name"}
    changes = {"unit": "ccf", "billing": "quarterly", "bill_date": "due", "gallons_per_ccf": "750"}
    changes |= {"bill_month": "closing_reading", "time_zone": "UTC", "charge_starts": "05-01"}
    changes |= {"winter_opens": "11-01", "winter_closes": "02-01"}
    assert {key.removesuffix("_es") for key in Profile.model_fields} == {
        *HARMLESS_DETAILS,
        *changes,
    }
    kirby = bundled_file("kirby")
    assert len(list_rate_change_concerns(parsed(kirby), parsed(kirby | changes), TODAY)) == len(
        changes
    )


def test_the_command_checks_and_warns(tmp_path, estimate):
    def run(data, *flags):
        (path := tmp_path / "rates.json").write_text(json.dumps(data))
        out, errors = StringIO(), StringIO()
        try:
            call_command("import_rates", str(path), *flags, stdout=out, stderr=errors)
        except CommandError as error:
            errors.write(f"EXIT {error}")
        return out.getvalue(), errors.getvalue()

    assert run(bundled_file("kirby"), "--replace", "--check")[1] == ""
    assert "is taken" in run(bundled_file("kirby"), "--check")[1]
    out, errors = run(kirby_a_dollar_more(), "--replace", "--check")
    assert ("dates have passed" in out, errors[:4]) == (True, "EXIT")
    assert estimate("kirby", KIRBY)["total"] == "36.66"
    assert run(kirby_a_dollar_more(), "--replace")[1] == out
    assert estimate("kirby", KIRBY)["total"] == "37.66"
