"""The definition of a charge, for sewer or for another service, and what makes one valid.

The arithmetic that prices these charges is in charges.py.
"""

from collections.abc import Iterator
from typing import Literal

from rates.engine.exact import ONE, ZERO, Fraction
from rates.engine.fields import (
    Contradiction,
    Days,
    Months,
    Multiple,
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

OtherService = Literal["water", "stormwater", "trash", "tax", "other"]
Service = Literal["sewer", OtherService]
_ENDS_TOO_SOON = "Must be more than the volume that the charge starts above."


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

    @property
    def goes_by_volume(self) -> bool:
        return self.kind in ("volume", "band")

    def contradictions(self) -> Iterator[Contradiction]:
        for key, unset, kinds, which in (
            ("per", ONE, ("volume",), "a charge by volume"),
            ("above", ZERO, ("volume", "band"), "a charge by volume, or for a range of use"),
            ("up_to", None, ("volume", "band"), "a charge by volume, or for a range of use"),
            ("per_days", None, ("fixed", "per_living_unit"), "a charge by the bill or living unit"),
        ):
            if self.kind not in kinds and getattr(self, key) != unset:
                yield (key,), f"Applies only to {which}. Leave it out."
        yield from self._check_tier_is_not_empty()
        for _, slug in repeats(self.classes):
            yield ("classes",), f'Lists "{slug}" twice.'

    def _check_tier_is_not_empty(self) -> Iterator[Contradiction]:
        if self.up_to is not None and self.up_to <= self.above:
            yield ("up_to",), _ENDS_TOO_SOON


class OtherCharge(Charge):
    """A line beside the sewer's. Its volumes are this bill's own use, as metered."""

    service: OtherService
    months: Months = ()
    above_average: Multiple | None = None
    up_to_average: Multiple | None = None
    of: tuple[Service, ...] = ()

    def bounds(self, average: Fraction) -> tuple[Fraction, Fraction | None]:
        """Return the volumes where this tier starts and ends, for an account with this average."""
        above = self.above + (self.above_average or ZERO) * average
        if self.up_to_average is None:
            return above, self.up_to
        return above, (self.up_to or ZERO) + self.up_to_average * average

    @property
    def keys_from_average(self) -> list[str]:
        """The names of this charge's tier limits that depend on the winter average."""
        return [key for key in ("above_average", "up_to_average") if getattr(self, key)]

    def contradictions(self) -> Iterator[Contradiction]:
        yield from super().contradictions()
        if self.kind not in ("volume", "band"):
            for key in self.keys_from_average:
                yield (key,), "Applies only to a charge by volume, or for a range of use."
        if self.of and self.kind != "percent":
            yield ("of",), "Applies only to a percentage. Leave it out."
        for _, service in repeats(self.of):
            yield ("of",), f"Lists {service} twice."

    def _check_tier_is_not_empty(self) -> Iterator[Contradiction]:
        """Refuse a tier only if it would be empty for every possible average."""
        has_end = self.up_to is not None or self.up_to_average is not None
        ends_at_higher_volume = (self.up_to or 0) > self.above
        ends_at_higher_multiple = (self.up_to_average or 0) > (self.above_average or 0)
        if not has_end or ends_at_higher_volume or ends_at_higher_multiple:
            return
        if self.up_to:
            yield ("up_to",), _ENDS_TOO_SOON
        else:
            yield ("up_to_average",), _ENDS_TOO_SOON
