"""A key says its kind once, in its type."""

import pytest
from django.db.models import DecimalField

from rates.engine.kinds import figures_of
from rates.rows import RULES, column_kinds
from tests.staff.towns import rules, schedule


@pytest.mark.parametrize("model", RULES, ids=lambda model: model.__name__)
def test_every_decimal_column_has_a_kind(model):
    decimals = {column.name for column in model._meta.fields if isinstance(column, DecimalField)}
    assert decimals - {"rise"} <= column_kinds(model).keys()


def test_figures_are_found_by_kind_in_every_section():
    home = {"cap": "9000", "minimum": "12", "new_account": {"basis": "flat", "amount": "30"}}
    customer = rules(schedule(rule={"too_low": "500", "factor": "0.9"}, home=home)).classes[0]
    assert figures_of(customer, "money") == {("minimum",): 12, ("new_account", "amount"): 30}
    assert figures_of(customer, "volume") == {
        ("cap",): 9000,
        ("average", "too_low"): 500,
        ("average", "add"): 0,
    }
