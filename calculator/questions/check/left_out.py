"""The same bill with each key of its rule left out in turn.

It walks the rules' own fields, so a key that is added later is tried without being listed here.
"""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from pydantic import BaseModel

from calculator.cases.variation import try_bill
from rates.engine import Bill, Step, estimate
from rates.engine.fields import Place
from rates.engine.kinds import with_value
from rates.inputs.case import Case

NamedCause = Literal["no_drop", "no_cap"]
# Keys whose absence has a name of its own. Each name's keys are also left out together.
_NAMED: dict[str, NamedCause] = {
    **dict.fromkeys(("drop_highest", "drop_lowest", "keep"), "no_drop"),
    **dict.fromkeys(("cap", "maximum"), "no_cap"),
}
# Without one of these a price is another price, or another account's: no step is skipped.
# Nor is one without a key that only words the bill.
_NOT_A_STEP = re.compile(r"per|classes|when|in_thousands|\w*name|\w+_es")


class KeyLeftOut(NamedTuple):
    named_cause: NamedCause | None
    # The steps of the true bill that do not happen without the key.
    skipped: tuple[Step, ...]


def try_without_each_key(case: Case) -> Iterator[tuple[KeyLeftOut, Bill]]:
    bill = estimate(case.schedule, case.usage)
    steps = (*bill.average_steps, *bill.volume_steps)
    for name, changes in _list_changes(case):
        rules = case.schedule.model_copy(update=changes)
        other = try_bill(case, None, rules, with_steps=True)
        # With too few bills an account is billed as new, which is a cause of its own.
        if other is None or "new_account" in other.facts - bill.facts:
            continue
        if other.kind != bill.kind:
            continue  # The most that could be billed is no mistake's own amount.
        kinds = {step.kind for step in (*other.average_steps, *other.volume_steps)}
        skipped = tuple(step for step in steps if step.kind not in kinds)
        yield KeyLeftOut(name, skipped), other


def _list_changes(case: Case) -> Iterator[tuple[NamedCause | None, dict[str, object]]]:
    """Yield each change to the schedule that leaves out a key, with its name if it has one."""
    customer = case.customer
    without_all = dict.fromkeys(_NAMED.values(), customer)
    for place, default in _list_set_keys(customer):
        name = _NAMED.get(str(place[-1]))
        yield name, {"classes": (with_value(customer, place, default),)}
        if name:
            without_all[name] = with_value(without_all[name], place, default)
    for name, without in without_all.items():
        if without is not customer:
            yield name, {"classes": (without,)}

    for due in case.schedule.charges_due(customer, case.usage.chosen):
        for place, default in _list_set_keys(due):
            charges = list(case.schedule.charges)
            charges[charges.index(due)] = with_value(due, place, default)
            yield None, {"charges": tuple(charges)}


def _list_set_keys(rule: BaseModel) -> Iterator[tuple[Place, object]]:
    """Yield each optional key that a rule or its sections set, with what it is when left out."""
    for key, field in type(rule).model_fields.items():
        value = getattr(rule, key)
        if isinstance(value, BaseModel):
            for place, default in _list_set_keys(value):
                yield (key, *place), default
        elif not field.is_required() and value != field.default and not _NOT_A_STEP.fullmatch(key):
            yield (key,), field.default
