"""An ordinance's customer classes, choices and charges, and what makes them valid together."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Annotated, Literal, TypeVar

from pydantic import Field

from rates.engine.averaging import Average
from rates.engine.charge import Charge as Charge
from rates.engine.charge import OtherCharge
from rates.engine.exact import ONE, Fraction, Rounding
from rates.engine.fields import (
    Contradiction,
    Factor,
    Money,
    Months,
    Name,
    Phrase,
    PositiveCount,
    PositiveVolume,
    Rule,
    Slug,
    Volume,
    repeats,
)
from rates.engine.units import MONTHS

# This maps each choice's slug to the chosen option's. A missing choice has its first option.
Chosen = Mapping[str, str]
# These are the keys of `Rules` that hold lists of charges.
CHARGED = ("charges", "other_charges")
AnyCharge = TypeVar("AnyCharge", bound=Charge)
_UNUSED_ON_ACTUAL_USE = (
    "Has no effect on a class billed on actual use. Leave it out, or change the basis."
)


class NewAccount(Rule):
    """How an account with no winter average yet is billed."""

    basis: Literal["actual", "assumed_average", "flat"] = "actual"
    cap: PositiveVolume | None = None
    volume: Volume | None = None
    per_occupant: PositiveVolume | None = None
    amount: Money | None = None
    # With no factor here, a new account pays on the same share of its use as any other.
    factor: Factor | None = None
    # After so many bills, a new account may ask to be billed on its own use.
    review_after: PositiveCount | None = None

    def contradictions(self) -> Iterator[Contradiction]:
        for key, basis, billed, is_required in (
            ("cap", "actual", "on actual use", False),
            ("factor", "actual", "on actual use", False),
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
        """Return this class with its limits multiplied by the living units, if the rule says so."""
        if not self.limits_per_living_unit or units is None or units == 1:
            return self

        changes = _multiply_limits_by_living_units(self, units, "cap", "minimum", "maximum")
        # The copy's limits are already multiplied, and must not be multiplied again.
        changes["limits_per_living_unit"] = False

        new_account_limits = _multiply_limits_by_living_units(
            self.new_account, units, "cap", "volume", "amount"
        )
        changes["new_account"] = self.new_account.model_copy(update=new_account_limits)
        if self.average:
            average_limits = _multiply_limits_by_living_units(
                self.average, units, "bill_floor", "floor", "cap"
            )
            changes["average"] = self.average.model_copy(update=average_limits)
        return self.model_copy(update=changes)

    def in_season(self, day: date) -> bool:
        return not self.season or MONTHS[day.month - 1] in self.season

    @property
    def has_season(self) -> bool:
        """True if the average is used in only some months of the year."""
        return 0 < len(self.season) < len(MONTHS)

    @property
    def sewer_average(self) -> Average | None:
        """The average that sets the sewer charge. A class on actual use has one only for water."""
        if self.basis == "actual":
            return None
        return self.average

    @property
    def new_account_factor(self) -> Fraction:
        return self.new_account.factor or self.actual_factor

    @property
    def new_account_cap(self) -> Fraction | None:
        """The largest volume that can be billed to a new account that pays on its actual use."""
        return min((cap for cap in (self.new_account.cap, self.cap) if cap), default=None)

    def contradictions(self) -> Iterator[Contradiction]:
        if self.basis == "actual":
            if self.season:
                yield ("season",), _UNUSED_ON_ACTUAL_USE
            if self.new_account != NewAccount():
                yield ("new_account",), _UNUSED_ON_ACTUAL_USE
        elif self.average is None:
            yield ("average",), "Is required unless the class is billed on actual use."
        if self.billed_rounding != "half_up" and self.round_billed_to is None:
            yield (
                ("round_billed_to",),
                "You chose a direction for rounding, so enter the volume to round to.",
            )
        if self.minimum is not None and self.maximum is not None and self.minimum > self.maximum:
            yield ("minimum",), "The minimum bill is above the maximum. Change one of them."


def _multiply_limits_by_living_units(rule: Rule, units: int, *keys: str) -> dict[str, object]:
    limits: dict[str, object] = {}
    for key in keys:
        limit = getattr(rule, key)
        if limit is not None:
            limits[key] = limit * units
    return limits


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
        return tuple(option.slug for option in self.options)

    def contradictions(self) -> Iterator[Contradiction]:
        for _, slug in repeats(self.option_slugs):
            yield ("options",), f'Two options are called "{slug}". Rename one.'


def _filter_charges_by_customer_class(
    customer: CustomerClass, charges: Iterable[AnyCharge]
) -> list[AnyCharge]:
    return [charge for charge in charges if not charge.classes or customer.slug in charge.classes]


class Rules(Rule):
    """All that a bill depends on. The first class is the default."""

    classes: Annotated[tuple[CustomerClass, ...], Field(min_length=1, max_length=50)]
    choices: Annotated[tuple[Choice, ...], Field(max_length=6)] = ()
    charges: Annotated[tuple[Charge, ...], Field(min_length=1, max_length=200)]
    other_charges: Annotated[tuple[OtherCharge, ...], Field(max_length=200)] = ()

    def customer(self, slug: str) -> CustomerClass | None:
        for customer in self.classes:
            if customer.slug == slug:
                return customer
        return None

    def charges_for(self, customer: CustomerClass) -> list[Charge]:
        """Return the sewer charges that this class can pay, whichever options are chosen."""
        return _filter_charges_by_customer_class(customer, self.charges)

    def other_charges_for(self, customer: CustomerClass) -> list[OtherCharge]:
        return _filter_charges_by_customer_class(customer, self.other_charges)

    def has_tiers_from_average(self, customer: CustomerClass) -> bool:
        return any(charge.keys_from_average for charge in self.other_charges_for(customer))

    def is_flat_rate(self, customer: CustomerClass, chosen: Chosen | None = None) -> bool:
        """Return True if the account is billed on actual use, but no sewer charge goes by it."""
        if customer.basis != "actual":
            return False
        return not any(charge.goes_by_volume for charge in self.charges_due(customer, chosen))

    def charges_due(self, customer: CustomerClass, chosen: Chosen | None = None) -> list[Charge]:
        """Return the sewer charges that this class pays with these options chosen."""
        return self._filter_charges_by_chosen_options(self.charges_for(customer), chosen)

    def other_charges_due(
        self, customer: CustomerClass, day: date, chosen: Chosen | None = None
    ) -> list[OtherCharge]:
        """Return the other charges that this class pays in this month, with these options."""
        month = MONTHS[day.month - 1]
        charges = []
        for charge in self.other_charges_for(customer):
            if not charge.months or month in charge.months:
                charges.append(charge)
        return self._filter_charges_by_chosen_options(charges, chosen)

    def _filter_charges_by_chosen_options(
        self, charges: list[AnyCharge], chosen: Chosen | None
    ) -> list[AnyCharge]:
        if not self.choices:
            return charges

        picked = {choice.slug: choice.options[0].slug for choice in self.choices}
        picked.update(chosen or {})
        due = []
        for charge in charges:
            if all(picked[slug] in options for slug, options in charge.when.items()):
                due.append(charge)
        return due

    def choices_for(self, customer: CustomerClass) -> list[Choice]:
        """Return the choices that any charge of this class depends on, for sewer or otherwise."""
        if not self.choices:
            return []
        used_slugs: set[str] = set()
        for charge in _filter_charges_by_customer_class(
            customer, (*self.charges, *self.other_charges)
        ):
            used_slugs.update(charge.when)
        return [choice for choice in self.choices if choice.slug in used_slugs]

    def contradictions(self) -> Iterator[Contradiction]:
        slugs = [customer.slug for customer in self.classes]
        for position, slug in repeats(slugs):
            yield ("classes", position, "slug"), f'Two classes are called "{slug}". Rename one.'
        for position, slug in repeats(choice.slug for choice in self.choices):
            yield ("choices", position, "slug"), f'Two choices are called "{slug}". Rename one.'
        for part in CHARGED:
            for position, charge in enumerate(getattr(self, part)):
                for slug in charge.classes:
                    if slug not in slugs:
                        message = f'Unknown class "{slug}". The classes are: {", ".join(slugs)}.'
                        yield (part, position, "classes"), message
                for message in self._describe_unknown_options(charge):
                    yield (part, position, "when"), message
        for position in range(len(self.other_charges)):
            for key, message in self._find_errors_in_non_sewer_charge(position):
                yield ("other_charges", position, key), message
        for position, customer in enumerate(self.classes):
            if not self.charges_for(customer):
                yield ("classes", position, "name"), "No charge applies to this class. Add one."
            has_unused_average = customer.average and not self.has_tiers_from_average(customer)
            if customer.basis == "actual" and has_unused_average:
                yield ("classes", position, "average"), _UNUSED_ON_ACTUAL_USE

    def _find_errors_in_non_sewer_charge(self, position: int) -> Iterator[tuple[str, str]]:
        """Yield the key and message for anything that one other charge needs but cannot have."""
        charge, *below = self.other_charges[position:]
        payers = [
            customer
            for customer in self.classes
            if _filter_charges_by_customer_class(customer, [charge])
        ]
        without_average = [customer for customer in payers if customer.average is None]
        if without_average:
            lacking = without_average[0]
            for key in charge.keys_from_average:
                yield (
                    key,
                    f"“{lacking.name}” has no winter average. Say which winter bills are averaged "
                    "for it, or say who pays this.",
                )
        for later in below:
            if later.service in charge.of and any(
                _filter_charges_by_customer_class(each, [later]) for each in payers
            ):
                yield "of", f"“{later.label}” comes after this line. Put this percentage below it."
                break

    def _describe_unknown_options(self, charge: Charge) -> Iterator[str]:
        known = {choice.slug: choice.option_slugs for choice in self.choices}
        for slug, options in charge.when.items():
            if slug not in known:
                yield f'Unknown choice "{slug}". The choices are: {", ".join(known) or "none"}.'
                continue
            for option in options:
                if option not in known[slug]:
                    listed = ", ".join(known[slug])
                    yield f'"{slug}" has no option "{option}". Its options are: {listed}.'
