"""The vocabulary of an ordinance. What makes a rule valid is written here, once."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from rates.engine.exact import ONE, ZERO, Fraction, Rounding
from rates.engine.fields import (
    Contradiction,
    Count,
    Days,
    Factor,
    Money,
    Months,
    Name,
    Phrase,
    PositiveVolume,
    Price,
    Rule,
    SignedVolume,
    Slug,
    Volume,
    repeats,
)
from rates.engine.units import MONTHS


class Average(Rule):
    """How winter bills become an average. The options apply in this order."""

    months: Annotated[Months, Field(min_length=1)]
    min_bills: Count | None = None
    ignore_zero: bool = False
    bill_floor: Volume | None = None
    drop_highest: Count = 0
    drop_lowest: Count = 0
    standard_days: Days | None = None
    factor: Factor = ONE
    add: SignedVolume = ZERO
    round_to: PositiveVolume | None = None
    rounding: Rounding = "half_up"
    floor: Volume | None = None
    cap: PositiveVolume | None = None
    prorate: bool = False

    # These change the wording, never the amount.
    name: Phrase = ""
    name_es: Phrase = ""
    in_thousands: bool = False
    thousands_name: Phrase = ""
    thousands_name_es: Phrase = ""

    def contradictions(self) -> Iterator[Contradiction]:
        bills = len(self.months)
        if self.min_bills is not None and not 1 <= self.min_bills <= bills:
            yield ("min_bills",), f"Must be from 1 to {bills}, the number of months that count."
        if self.drop_highest + self.drop_lowest >= bills:
            key = "drop_highest" if self.drop_highest else "drop_lowest"
            yield (key,), f"This drops every bill: only {bills} count. Drop fewer, or add months."
        if self.rounding != "half_up" and self.round_to is None:
            yield ("round_to",), "A direction of rounding is set, so give the step to round to."
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            yield ("floor",), "The floor is above the cap. Lower the floor or raise the cap."
        if self.prorate and self.standard_days is None:
            yield ("prorate",), "Prorating needs the number of standard days."


class NewAccount(Rule):
    """How an account with no winter average yet is billed."""

    basis: Literal["actual", "assumed_average", "flat"] = "actual"
    cap: PositiveVolume | None = None
    volume: Volume | None = None
    amount: Money | None = None

    def contradictions(self) -> Iterator[Contradiction]:
        for key, basis, billed in (
            ("cap", "actual", "on actual use"),
            ("volume", "assumed_average", "on an assumed average"),
            ("amount", "flat", "a flat amount"),
        ):
            given = getattr(self, key) is not None
            if given and self.basis != basis:
                yield (key,), f"Applies only where new accounts are billed {billed}. Leave it out."
            if not given and self.basis == basis and key != "cap":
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
    cap: PositiveVolume | None = None
    new_account: NewAccount = NewAccount()
    minimum: Money | None = None
    maximum: Money | None = None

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
        if self.minimum is not None and self.maximum is not None and self.minimum > self.maximum:
            yield ("minimum",), "The minimum bill is above the maximum. Change one of them."


class Charge(Rule):
    """One line of the bill. A negative price is a credit."""

    label: Name
    label_es: Phrase = ""
    kind: Literal["fixed", "per_living_unit", "volume", "percent"]
    price: Price
    per: PositiveVolume = ONE
    above: Volume = ZERO
    up_to: PositiveVolume | None = None
    classes: tuple[Slug, ...] = ()

    def contradictions(self) -> Iterator[Contradiction]:
        if self.kind != "volume":
            for key, unset in (("per", ONE), ("above", ZERO), ("up_to", None)):
                if getattr(self, key) != unset:
                    yield (key,), "Applies only to a charge by volume. Leave it out."
        elif self.up_to is not None and self.up_to <= self.above:
            yield ("up_to",), "Must be more than the volume that the charge starts above."
        for _, slug in repeats(self.classes):
            yield ("classes",), f'Lists "{slug}" twice.'


class Rules(Rule):
    """All that a bill depends on. The first class is the default."""

    classes: Annotated[tuple[CustomerClass, ...], Field(min_length=1, max_length=50)]
    charges: Annotated[tuple[Charge, ...], Field(min_length=1, max_length=200)]

    def customer(self, slug: str) -> CustomerClass | None:
        for customer in self.classes:
            if customer.slug == slug:
                return customer
        return None

    def charges_for(self, customer: CustomerClass) -> list[Charge]:
        slug = customer.slug
        return [charge for charge in self.charges if not charge.classes or slug in charge.classes]

    def contradictions(self) -> Iterator[Contradiction]:
        slugs = [customer.slug for customer in self.classes]
        for position, slug in repeats(slugs):
            yield ("classes", position, "slug"), f'Two classes are called "{slug}". Rename one.'
        for position, charge in enumerate(self.charges):
            for slug in charge.classes:
                if slug not in slugs:
                    message = f'Unknown class "{slug}". The classes are: {", ".join(slugs)}.'
                    yield ("charges", position, "classes"), message
        for position, customer in enumerate(self.classes):
            if not self.charges_for(customer):
                yield ("classes", position, "name"), "No charge applies to this class. Add one."
