"""Every way in which two sets of rules differ, other than in wording and in ordinary prices.

It walks the rules' own fields, so a key that is added later is guarded unless it is listed here.
"""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any, NamedTuple

from pydantic import ValidationError

from calculator.wording.prices import price_words
from calculator.wording.rules import class_sentences
from rates import models
from rates.engine import Charge, CustomerClass, OtherCharge
from rates.engine.exact import Fraction
from rates.engine.kinds import kind_at
from rates.engine.rules import CHARGED, Rules
from rates.ratefile.schema import Profile
from rates.rows import column_values
from rates.wording.figures import dollars, number
from staff.review.changes import row_changes
from staff.review.concern import Concern
from staff.review.pairing import charge_name, charge_pairs, payers_of, shape_of, without_wording
from staff.review.probes import most_changed_bill

_LARGEST_RISE = Fraction(15, 100)
_WIDEST_SPREAD = Fraction(10, 100)


class _Move(NamedTuple):
    """A price that differs, and the old rules with that price alone changed."""

    name: str
    old: Fraction
    new: Fraction
    words: tuple[str, str]
    rules: Rules

    @property
    def share(self) -> Fraction:
        return self.new / self.old - 1


def rule_concerns(utility: Profile, old: Rules, new: Rules) -> list[Concern]:
    comparison = _Comparison(utility, old, new)
    return [
        *comparison.classes(),
        *(concern for part in CHARGED for concern in comparison.charges(part)),
        *comparison.others(),
        *comparison.prices(),
    ]


def _flat(keys: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in keys.items():
        is_section = isinstance(value, dict) and not prefix
        flat |= _flat(value, f"{key}.") if is_section else {prefix + key: value}
    return flat


def _with(customer: CustomerClass, changes: dict[str, Any]) -> CustomerClass | None:
    """None where these changes make no sense without others."""
    keys = customer.model_dump(mode="json")
    for path, value in changes.items():
        section, _dot, key = path.rpartition(".")
        if section and keys[section] is None:
            return None
        (keys[section] if section else keys)[key] = value
    try:
        return CustomerClass.model_validate(keys)
    except ValidationError:
        return None


class _Comparison:
    def __init__(self, utility: Profile, old: Rules, new: Rules) -> None:
        self.utility = utility
        self.old = old
        self.new = new
        # `classes` and `charges` gather these for `prices` to judge together.
        self.moves: list[_Move] = []

    def _concern(self, text: str, old: str, new: str, changed: Rules) -> Concern:
        return Concern(text, old, new, most_changed_bill(self.utility, self.old, changed))

    def _having(self, customer: CustomerClass) -> Rules:
        classes = [customer if c.slug == customer.slug else c for c in self.old.classes]
        return self.old.model_copy(update={"classes": tuple(classes)})

    def classes(self) -> Iterator[Concern]:
        for before in self.old.classes:
            if after := self.new.customer(before.slug):
                yield from self._class(before, after)
            else:
                yield Concern(f"{before.name}: this kind of account is gone.")
        for after in self.new.classes:
            if not self.old.customer(after.slug):
                words = " ".join(class_sentences(after, self.utility))
                yield Concern(f"{after.name}: this kind of account is new.", new=words)
        first = self.new.classes[0]
        if first.slug != self.old.classes[0].slug:
            text = (
                "Another kind of account comes first, so it is the one that residents start with."
            )
            yield Concern(text, self.old.classes[0].name, first.name)

    def _class(self, before: CustomerClass, after: CustomerClass) -> Iterator[Concern]:
        was, now = (_flat(without_wording(c.model_dump(mode="json"))) for c in (before, after))
        changed = {key: now.get(key) for key in was | now if was.get(key) != now.get(key)}
        if was.keys() != now.keys():
            yield self._class_concern(before, after)
            return
        alone = {key: _with(before, {key: value}) for key, value in changed.items()}
        for key, customer in alone.items():
            is_price = kind_at(CustomerClass, tuple(key.split("."))) == "money"
            if customer and is_price and was[key] and now[key]:
                old, new = attrgetter(key)(before), attrgetter(key)(customer)
                name = f"{after.name}, {self._labels(before, customer)}"
                words = dollars(old), dollars(new)
                self.moves.append(_Move(name, old, new, words, self._having(customer)))
            elif customer:
                yield self._class_concern(before, customer)
        if bound := {key: changed[key] for key, customer in alone.items() if customer is None}:
            yield self._class_concern(before, _with(before, bound) or after)

    def _labels(self, before: CustomerClass, after: CustomerClass, values: bool = False) -> str:
        rows = (column_values(models.CustomerClass, either) for either in (before, after))
        changes = row_changes(models.CustomerClass, next(rows), next(rows), self.utility.unit)
        return "; ".join(
            c.label.lower() + (f" changes from {c.old} to {c.new}" if values else "")
            for c in changes
        )

    def _class_concern(self, before: CustomerClass, after: CustomerClass) -> Concern:
        was, now = (class_sentences(either, self.utility) for either in (before, after))
        return self._concern(
            f"{before.name}: {self._labels(before, after, values=True)}.",
            " ".join(s for s in was if s not in now) or "No such rule.",
            " ".join(s for s in now if s not in was) or "No such rule.",
            self._having(after),
        )

    def charges(self, part: str) -> Iterator[Concern]:
        olds, news = getattr(self.old, part), getattr(self.new, part)
        became = charge_pairs(olds, news)
        for place, before in enumerate(olds):
            after = news[became[place]] if place in became else None
            rules = self._charging(part, *olds[:place], *filter(None, [after]), *olds[place + 1 :])
            name, was = charge_name(before, self.old), price_words(before, self.utility)
            if after is None:
                yield self._concern(f"{name} is gone.", was, "", rules)
            elif shape_of(after) != shape_of(before):
                was, now = self._whole(before, self.old), self._whole(after, self.new)
                yield self._concern(f"{name} is charged differently.", was, now, rules)
            elif after.price != before.price:
                words = was, price_words(after, self.utility)
                self.moves.append(_Move(name, before.price, after.price, words, rules))
        for place, after in enumerate(news):
            if place not in became.values():
                rules = self._charging(part, *olds[:place], after, *olds[place:])
                now = self._whole(after, self.new)
                yield self._concern(f"{charge_name(after, self.new)} is new.", "", now, rules)
        order = [became[place] for place in sorted(became)]
        if order != sorted(order):
            was, now = (", ".join(dict.fromkeys(c.label for c in each)) for each in (olds, news))
            yield self._concern("The charges come in another order.", was, now, self.new)

    def _charging(self, part: str, *charges: Charge) -> Rules:
        slugs = {choice.slug for choice in self.old.choices}
        choices = (*self.old.choices, *(c for c in self.new.choices if c.slug not in slugs))
        return self.old.model_copy(update={part: charges, "choices": choices})

    def _whole(self, charge: Charge, rules: Rules) -> str:
        payers = payers_of(charge, rules) or "every account"
        service = f"; under: {charge.service}" if isinstance(charge, OtherCharge) else ""
        return f"{price_words(charge, self.utility)}{service}; paid by: {payers}."

    def others(self) -> Iterator[Concern]:
        for key in sorted(Rules.model_fields.keys() - {"classes", *CHARGED}):
            was, now = (rules.model_dump(mode="json")[key] for rules in (self.old, self.new))
            if without_wording(was) != without_wording(now):
                yield Concern(
                    f"The {key} that residents are offered change.", _listed(was), _listed(now)
                )

    def prices(self) -> Iterator[Concern]:
        modest = []
        for move in self.moves:
            if move.new < move.old or (move.old and move.share < 0):
                verdict = "falls" if move.old > 0 else "is a credit, and changes"
            elif not move.old or move.share > _LARGEST_RISE:
                verdict = f"rises by {_percent(move.share)}" if move.old else "was nothing"
            else:
                modest.append(move)
                continue
            yield self._concern(f"{move.name} {verdict}.", *move.words, move.rules)
        least, most = (f(modest, key=attrgetter("share"), default=None) for f in (min, max))
        if least and most and most.share - least.share > _WIDEST_SPREAD:
            text = (
                f"The prices do not rise together: {most.name} rises by {_percent(most.share)}, "
                f"and {least.name} by {_percent(least.share)}."
            )
            yield self._concern(text, *most.words, most.rules)


def _percent(share: Fraction) -> str:
    return f"{number(share * 100, 2)}%"


def _listed(value: Any) -> str:
    if isinstance(value, list) and all("options" in entry for entry in value):
        return (
            "; ".join(
                f"{choice['name']}: {', '.join(option['name'] for option in choice['options'])}"
                for choice in value
            )
            or "None."
        )
    return str(value)
