"""The vocabulary of an ordinance. What makes a rule valid is written here, once."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from rates.engine.averaging import Average
from rates.engine.exact import ONE, ZERO, Fraction, Rounding
from rates.engine.fields import (
    Contradiction,
    Days,
    Factor,
    Money,
    Months,
    Name,
    Phrase,
    PositiveVolume,
    Price,
    Rule,
    Slug,
    Volume,
    When,
    repeats,
)
from rates.engine.units import MONTHS

# The option chosen for each choice, by their slugs. One that is not named has its first option.
Chosen = Mapping[str, str]


class NewAccount(Rule):
    """How an account with no winter average yet is billed."""

    basis: Literal["actual", "assumed_average", "flat"] = "actual"
    cap: PositiveVolume | None = None
    volume: Volume | None = None
    per_occupant: PositiveVolume | None = None
    amount: Money | None = None

    def contradictions(self) -> Iterator[Contradiction]:
        for key, basis, billed, is_required in (
            ("cap", "actual", "on actual use", False),
            ("volume", "assumed_average", "on an assumed average", self.per_occupant is None),
            ("per_occupant", "assumed_average", "on an assumed average", False),
            ("amount", "flat", "a flat amount", True),
        ):
            given = getattr(self, key) is not None
            if given and self.basis != basis:
                yield (key,), f"Applies only where new accounts are billed {billed}. Leave it out."
            if not given and self.basis == basis and is_required:
                yield (key,), f"Is required where new accounts are billed {billed}."


class CustomerClass(Rule):
    """A kind of account, and how its billed volume is found."""

    slug: Slug
    name: Name
    name_es: Phrase = ""
    basis: Literal["average", "actual", "lesser"]
    season: Months = ()
    average: Average | None = None
    actual_factor: Factor = ONE
    credit_meter: bool = False
    round_billed_to: PositiveVolume | None = None
    billed_rounding: Rounding = "half_up"
    cap: PositiveVolume | None = None
    new_account: NewAccount = NewAccount()
    minimum: Money | None = None
    maximum: Money | None = None
    limits_per_living_unit: bool = False

    def for_units(self, units: int | None) -> "CustomerClass":
        """This class with its limits as they stand for an account of so many living units."""
        if not self.limits_per_living_unit or units in (None, 1):
            return self

        def scaled(rule: Rule, *keys: str) -> dict[str, object]:
            return {key: limit * units for key in keys if (limit := getattr(rule, key)) is not None}

        rule, terms = self.average, self.new_account
        changes = scaled(self, "cap", "minimum", "maximum") | {"limits_per_living_unit": False}
        changes["new_account"] = terms.model_copy(update=scaled(terms, "cap", "volume", "amount"))
        if rule:
            changes["average"] = rule.model_copy(update=scaled(rule, "bill_floor", "floor", "cap"))
        return self.model_copy(update=changes)

    def in_season(self, day: date) -> bool:
        return not self.season or MONTHS[day.month - 1] in self.season

    @property
    def new_account_cap(self) -> Fraction | None:
        """The most billed to a new account that pays on its actual use."""
        return min((cap for cap in (self.new_account.cap, self.cap) if cap), default=None)

    def contradictions(self) -> Iterator[Contradiction]:
        if self.basis == "actual":
            unused = (
                "Has no effect on a class billed on actual use. Leave it out, or change the basis."
            )
            if self.average:
                yield ("average",), unused
            if self.season:
                yield ("season",), unused
            if self.new_account != NewAccount():
                yield ("new_account",), unused
        elif self.average is None:
            yield ("average",), "Is required unless the class is billed on actual use."
        if self.billed_rounding != "half_up" and self.round_billed_to is None:
            yield ("round_billed_to",), "A direction of rounding is set, so give the step."
        if self.minimum is not None and self.maximum is not None and self.minimum > self.maximum:
            yield ("minimum",), "The minimum bill is above the maximum. Change one of them."


class Option(Rule):
    slug: Slug
    name: Name
    name_es: Phrase = ""


class Choice(Rule):
    """A question about the account that picks its prices. The first option is the default."""

    slug: Slug
    name: Name
    name_es: Phrase = ""
    hint: Phrase = ""
    hint_es: Phrase = ""
    options: Annotated[tuple[Option, ...], Field(min_length=2, max_length=30)]

    @property
    def option_slugs(self) -> tuple[str, ...]:
        return tuple([option.slug for option in self.options])

    def contradictions(self) -> Iterator[Contradiction]:
        for _, slug in repeats(self.option_slugs):
            yield ("options",), f'Two options are called "{slug}". Rename one.'


class Charge(Rule):
    """One line of the bill. A negative price is a credit."""

    label: Name
    label_es: Phrase = ""
    kind: Literal["fixed", "per_living_unit", "volume", "percent", "band"]
    price: Price
    per: PositiveVolume = ONE
    above: Volume = ZERO
    up_to: PositiveVolume | None = None
    per_days: Days | None = None
    classes: tuple[Slug, ...] = ()
    when: When = {}  # noqa: RUF012

    def contradictions(self) -> Iterator[Contradiction]:
        for key, unset, kinds, which in (
            ("per", ONE, ("volume",), "a charge by volume"),
            ("above", ZERO, ("volume", "band"), "a charge by volume, or for a range of use"),
            ("up_to", None, ("volume", "band"), "a charge by volume, or for a range of use"),
            ("per_days", None, ("fixed", "per_living_unit"), "a charge by the bill or living unit"),
        ):
            if self.kind not in kinds and getattr(self, key) != unset:
                yield (key,), f"Applies only to {which}. Leave it out."
        if self.up_to is not None and self.up_to <= self.above:
            yield ("up_to",), "Must be more than the volume that the charge starts above."
        for _, slug in repeats(self.classes):
            yield ("classes",), f'Lists "{slug}" twice.'


class Rules(Rule):
    """All that a bill depends on. The first class is the default."""

    classes: Annotated[tuple[CustomerClass, ...], Field(min_length=1, max_length=50)]
    choices: Annotated[tuple[Choice, ...], Field(max_length=6)] = ()
    charges: Annotated[tuple[Charge, ...], Field(min_length=1, max_length=200)]

    def customer(self, slug: str) -> CustomerClass | None:
        for customer in self.classes:
            if customer.slug == slug:
                return customer
        return None

    def charges_for(self, customer: CustomerClass) -> list[Charge]:
        """Under any of the choices."""
        slug = customer.slug
        return [charge for charge in self.charges if not charge.classes or slug in charge.classes]

    def charges_due(self, customer: CustomerClass, chosen: Chosen | None = None) -> list[Charge]:
        charges = self.charges_for(customer)
        if not self.choices:
            return charges
        picked = {choice.slug: choice.options[0].slug for choice in self.choices} | {
            **(chosen or {})
        }
        return [
            charge
            for charge in charges
            if all(picked[slug] in options for slug, options in charge.when.items())
        ]

    def choices_for(self, customer: CustomerClass) -> list[Choice]:
        """Those on which a charge of this class depends."""
        return [
            choice
            for choice in self.choices
            if any(choice.slug in charge.when for charge in self.charges_for(customer))
        ]

    def contradictions(self) -> Iterator[Contradiction]:
        slugs = [customer.slug for customer in self.classes]
        for position, slug in repeats(slugs):
            yield ("classes", position, "slug"), f'Two classes are called "{slug}". Rename one.'
        for position, slug in repeats(choice.slug for choice in self.choices):
            yield ("choices", position, "slug"), f'Two choices are called "{slug}". Rename one.'
        for position, charge in enumerate(self.charges):
            for slug in charge.classes:
                if slug not in slugs:
                    message = f'Unknown class "{slug}". The classes are: {", ".join(slugs)}.'
                    yield ("charges", position, "classes"), message
            for message in self._unknown_options(charge):
                yield ("charges", position, "when"), message
        for position, customer in enumerate(self.classes):
            if not self.charges_for(customer):
                yield ("classes", position, "name"), "No charge applies to this class. Add one."

    def _unknown_options(self, charge: Charge) -> Iterator[str]:
        known = {choice.slug: choice.option_slugs for choice in self.choices}
        for slug, options in charge.when.items():
            if slug not in known:
                yield f'Unknown choice "{slug}". The choices are: {", ".join(known) or "none"}.'
                continue
            for option in options:
                if option not in known[slug]:
                    listed = ", ".join(known[slug])
                    yield f'"{slug}" has no option "{option}". Its options are: {listed}.'
