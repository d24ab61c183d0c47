"""The same bill, recalculated with each key of its rules left out in turn.

The code walks the rules' own fields, so a key that is added later need not be listed here.
"""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from pydantic import BaseModel

from calculator.cases.variation import calculate_bill_or_none
from rates.engine import Bill, Step, estimate
from rates.engine.fields import Place
from rates.engine.kinds import with_value
from rates.inputs.case import Case

NamedCause = Literal["no_drop", "no_cap"]
# Leaving out one of these keys is a cause of its own. The keys of a cause are also tried together.
_CAUSE_BY_KEY: dict[str, NamedCause] = {
    "drop_highest": "no_drop",
    "drop_lowest": "no_drop",
    "keep": "no_drop",
    "cap": "no_cap",
    "maximum": "no_cap",
}
# These keys are never left out, because that would skip no step of the calculation. They say what
# a price is for or who pays it, or they only change the bill's wording.
_NOT_A_STEP = re.compile(r"per|classes|when|in_thousands|\w*name|\w+_es")


class KeyLeftOut(NamedTuple):
    named_cause: NamedCause | None
    # These steps of the correct bill do not happen without the key.
    skipped: tuple[Step, ...]


def calculate_bills_omitting_each_rule(case: Case) -> Iterator[tuple[KeyLeftOut, Bill]]:
    bill = estimate(case.schedule, case.usage)
    steps = (*bill.average_steps, *bill.volume_steps)
    for name, changes in _list_schedule_edits_omitting_a_rule(case):
        rules = case.schedule.model_copy(update=changes)
        other = calculate_bill_or_none(case, None, rules, with_steps=True)
        # With too few bills an account is billed as new, which is a cause of its own.
        if other is None or "new_account" in other.facts - bill.facts:
            continue
        if other.kind != bill.kind:
            # A maximum is only a limit, so it cannot be the amount that a mistake gave.
            continue
        kinds = {step.kind for step in (*other.average_steps, *other.volume_steps)}
        skipped = tuple(step for step in steps if step.kind not in kinds)
        yield KeyLeftOut(name, skipped), other


def _list_schedule_edits_omitting_a_rule(
    case: Case,
) -> Iterator[tuple[NamedCause | None, dict[str, object]]]:
    """Yield each change to the schedule that leaves out a key, with its cause if it has one."""
    customer = case.customer
    without_all = dict.fromkeys(_CAUSE_BY_KEY.values(), customer)
    for path, default in _list_non_default_rule_keys(customer):
        name = _CAUSE_BY_KEY.get(str(path[-1]))
        yield name, {"classes": (with_value(customer, path, default),)}
        if name:
            without_all[name] = with_value(without_all[name], path, default)
    for name, without in without_all.items():
        if without is not customer:
            yield name, {"classes": (without,)}

    for charge in case.schedule.charges_due(customer, case.usage.chosen):
        for path, default in _list_non_default_rule_keys(charge):
            charges = list(case.schedule.charges)
            charges[charges.index(charge)] = with_value(charge, path, default)
            yield None, {"charges": tuple(charges)}


def _list_non_default_rule_keys(rule: BaseModel) -> Iterator[tuple[Place, object]]:
    """Yield the path and the default of each optional key that a rule or its sections set."""
    for key, field in type(rule).model_fields.items():
        value = getattr(rule, key)
        if isinstance(value, BaseModel):
            for path, default in _list_non_default_rule_keys(value):
                yield (key, *path), default
        elif not field.is_required() and value != field.default and not _NOT_A_STEP.fullmatch(key):
            yield (key,), field.default
