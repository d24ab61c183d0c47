"""An impossible rule is refused at the key that is best changed. Its neighbor is not."""

from decimal import Decimal

import pytest
from pydantic import ValidationError

from rates.engine import Average, Charge, Choice, CustomerClass, NewAccount, Rules

WINDOW = {"opens": "11-15", "closes": "03-15", "bills": 2}
SHOP = {"slug": "shop", "name": "Shop", "basis": "actual"}
FEE = {"label": "Fee", "kind": "fixed", "price": 1}
AREA = {"slug": "area", "name": "Area", "options": [{"slug": s, "name": s} for s in ("in", "out")]}
VALID = {
    Average: {"months": ["dec", "jan", "feb"]},
    Charge: FEE,
    Choice: AREA,
    CustomerClass: SHOP,
    NewAccount: {},
    Rules: {"classes": [SHOP], "charges": [FEE], "choices": [AREA]},
}


def refused(model, changes):
    try:
        model.model_validate(VALID[model] | changes)
    except ValidationError as error:
        return {".".join(map(str, found["loc"])): found["msg"] for found in error.errors()}
    return {}


@pytest.mark.parametrize(
    ("model", "wrong", "key", "right"),
    [
        (Average, {"window": WINDOW}, "window", {"window": WINDOW, "months": []}),
        (Average, {"months": []}, "months", {"months": ["jan"]}),
        (Average, {"months": ["jan", "jan"]}, "months", {}),
        (Average, {"months": [], "window": WINDOW | {"opens": "02-29"}}, "window.opens", {}),
        (Average, {"standard_days": 30, "bill_covers": 2}, "bill_covers", {"bill_covers": 2}),
        (Average, {"across_winters": "lowest"}, "winters", {"winters": 2}),
        (Average, {"rounding": "up"}, "round_to", {"round_to": 1}),
        (Average, {"floor": 6, "cap": 5}, "floor", {"floor": 5, "cap": 5}),
        (Average, {"prorate": True}, "prorate", {"prorate": True, "standard_days": 30}),
        (Average, {"min_bills": 0}, "min_bills", {"min_bills": 1}),
        (Average, {"min_bills": 4}, "min_bills", {"min_bills": 3}),
        (Average, {"drop_highest": 2, "drop_lowest": 1}, "drop_highest", {"drop_highest": 2}),
        (Average, {"drop_lowest": 3}, "drop_lowest", {"drop_lowest": 2}),
        (Average, {"drop_lowest": True}, "drop_lowest", {"drop_lowest": 1}),
        (Average, {"keep": "lowest", "drop_lowest": 1}, "keep", {"keep": "lowest"}),
        (
            Average,
            {"keep": "lowest", "keep_bills": 4},
            "keep_bills",
            {"keep": "lowest", "keep_bills": 3},
        ),
        (Average, {"keep_bills": 2}, "keep", {"keep_bills": 1}),
        (Average, {"rank_by": "daily_use"}, "rank_by", {"rank_by": "daily_use", "drop_lowest": 1}),
        (Average, {"cap": 0}, "cap", {"floor": 0, "cap": "0.00001"}),
        (Average, {"cap": "0.000001"}, "cap", {"cap": None}),
        (Average, {"floor": -1}, "floor", {"add": -1}),
        (Average, {"factor": "100.1"}, "factor", {"factor": 100}),
        (Average, {"factor": True}, "factor", {"factor": 1}),
        (Average, {"factor": Decimal("NaN")}, "factor", {"factor": Decimal("0.9")}),
        (Average, {"surprise": None}, "surprise", {"factor": None}),
        (NewAccount, {"volume": 1}, "volume", {"cap": 1}),
        (NewAccount, {"basis": "flat"}, "amount", {"basis": "flat", "amount": 0}),
        (
            NewAccount,
            {"basis": "assumed_average"},
            "volume",
            {"basis": "assumed_average", "per_occupant": 1},
        ),
        (Rules, {"classes": [SHOP | {"average": VALID[Average]}]}, "classes.0.average", {}),
        (
            CustomerClass,
            {"basis": "lesser"},
            "average",
            {"basis": "lesser", "average": VALID[Average]},
        ),
        (CustomerClass, {"season": ["jul"]}, "season", {}),
        (CustomerClass, {"new_account": {"cap": 1}}, "new_account", {"new_account": {}}),
        (CustomerClass, {"billed_rounding": "up"}, "round_billed_to", {"round_billed_to": 1}),
        (CustomerClass, {"minimum": 6, "maximum": 5}, "minimum", {"minimum": 5, "maximum": 5}),
        (CustomerClass, {"slug": "A shop"}, "slug", {"slug": "a-shop"}),
        (CustomerClass, {"name": "Sh\0op"}, "name", {"name": "Sh\top"}),
        (Choice, {"options": AREA["options"][:1] * 2}, "options", {}),
        (Charge, {"above": 1}, "above", {"above": 1, "kind": "band"}),
        (
            Charge,
            {"kind": "band", "above": 5, "up_to": 5},
            "up_to",
            {"kind": "band", "above": 5, "up_to": 6},
        ),
        (Charge, {"classes": ["a", "a"]}, "classes", {"classes": ["a", "b"]}),
        (Rules, {"classes": [SHOP, SHOP]}, "classes.1.slug", {}),
        (Rules, {"choices": [AREA, AREA]}, "choices.1.slug", {}),
        (Rules, {"charges": [FEE, FEE | {"classes": ["farm"]}]}, "charges.1.classes", {}),
        (Rules, {"charges": [FEE | {"when": {"area": ["far"]}}]}, "charges.0.when", {}),
        (
            Rules,
            {"classes": [SHOP, SHOP | {"slug": "b"}], "charges": [FEE | {"classes": ["shop"]}]},
            "classes.1.name",
            {"classes": [SHOP, SHOP | {"slug": "b"}]},
        ),
    ],
)
def test_an_impossible_rule(model, wrong, key, right):
    assert list(refused(model, wrong)) == [key]
    assert refused(model, right) == {}


@pytest.mark.parametrize(
    ("model", "wrong", "says"),
    [
        (Charge, {"price": None}, "plain number"),
        (Charge, {"price": Decimal("1e40")}, "plain number"),
        (Charge, {"price": Decimal("1e39")}, "between -1,000,000 and 1,000,000"),
        (Rules, {"choices": [], "charges": [FEE | {"when": {"area": ["in"]}}]}, "are: none."),
    ],
)
def test_the_message_says_what_would_do(model, wrong, says):
    assert says in str(refused(model, wrong))


def test_a_rule_that_is_not_an_object_is_refused():
    assert list(refused(CustomerClass, {"new_account": 5})) == ["new_account"]
