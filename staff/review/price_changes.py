"""Finds unusual price changes. Prices that change by the same share make one finding."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from calculator.wording.prices import get_service_name
from rates.engine.exact import ZERO, Fraction, round_to
from rates.engine.fields import Place
from rates.engine.kinds import with_value
from rates.raising import last_place, raised_price
from rates.ratefile.schema import Profile
from rates.wording.figures import dollars, listed, number
from staff.review.concern import Finding, truncate_list_with_more_count
from staff.review.prices import Price, PriceList
from staff.review.probes import describe_most_affected_sample_bill

_LARGEST_MODEST_INCREASE = Fraction(15, 100)
_WIDEST_SPREAD = Fraction(10, 100)
_ROUND_SHARES = (Fraction(1, 100), Fraction(1, 200), Fraction(1, 1000))
_REPLACED = "The old price is the one that this change replaces."
_UNCHECKED = "No example checks this, and it differs from how the checked prices change."
_SPREAD = "That is more than 10 points from another price's increase."


class PriceChange(NamedTuple):
    """One price in the old schedule, and the same price in the new schedule."""

    old: Price
    new: Price

    @property
    def fractional_change(self) -> Fraction:
        """The change as a share of the old price. It is 0 if that price was zero or a credit."""
        if self.old.amount <= 0:
            return ZERO
        return self.new.amount / self.old.amount - 1

    @property
    def has_changed(self) -> bool:
        return self.old.amount != self.new.amount

    def changes_by_same_percent_as(self, other: "PriceChange", slack: int = 1) -> bool:
        """Return True if both prices change by the same share, allowing for their rounding."""
        if self.old.amount <= 0 or other.old.amount <= 0:
            return False
        own_rounding = last_place(self.old.amount) / self.old.amount
        other_rounding = last_place(other.old.amount) / other.old.amount
        return (
            abs(self.fractional_change - other.fractional_change)
            <= slack * (own_rounding + other_rounding) / 2
        )


def list_price_changes(old: PriceList, new: PriceList) -> list[PriceChange]:
    """Return each price that is in both schedules and is for the same thing in both."""
    price_changes = []
    for old_price, new_price in new.pair_with_old_prices(old):
        before = old_price.charge
        after = new_price.charge
        if before is None or after is None or (before.kind, before.per) == (after.kind, after.per):
            price_changes.append(PriceChange(old_price, new_price))
    return price_changes


def group_prices_by_percent_change(
    price_changes: Collection[PriceChange],
) -> list[list[PriceChange]]:
    """Group the prices that change by the same share. The largest group comes first."""
    groups: list[list[PriceChange]] = []
    # Rounding distorts a large price's share the least, so the largest price represents its group.
    for change in sorted(price_changes, key=attrgetter("old.amount"), reverse=True):
        for group in groups:
            # Both prices may have been rounded in earlier years too, which doubles the allowance.
            if (
                change.changes_by_same_percent_as(group[0], slack=2)
                and change.fractional_change * group[0].fractional_change >= 0
            ):
                group.append(change)
                break
        else:
            groups.append([change])
    return sorted(groups, key=len, reverse=True)


def find_roundest_percent_change(group: list[PriceChange]) -> Fraction:
    """Return the roundest increase that explains the group's largest price, such as 4%."""
    lead = group[0]
    for step in _ROUND_SHARES:
        share = round_to(lead.fractional_change, step)
        rounding = min(last_place(lead.old.amount), last_place(lead.new.amount))
        if round_to(lead.old.amount * (1 + share), rounding) == lead.new.amount:
            return share
    return lead.fractional_change


def format_change_as_percent(share: Fraction) -> str:
    """Return a change as a percentage, with enough decimals not to round to 0% or the 15% limit."""
    size = abs(share) * 100
    text = number(size, 1)
    if text == "0" or (text == "15" and size != 15):
        text = number(size, 3)
    return f"{text}%"


def _describe_price_as_up_or_down(change: PriceChange) -> str:
    if change.fractional_change > 0:
        return "up"
    return "down"


def describe_price_change(change: PriceChange) -> str:
    if not change.has_changed:
        return "stays the same"
    if change.old.amount == 0:
        return "is no longer zero"
    if change.old.amount < 0:
        return "is a credit, and changes"
    return (
        f"goes {_describe_price_as_up_or_down(change)} "
        f"{format_change_as_percent(change.fractional_change)}"
    )


class PriceComparison:
    def __init__(self, utility: Profile, old: PriceList, new: PriceList) -> None:
        self.utility = utility
        self.old = old.schedule
        self.new = new.schedule
        self.price_changes = list_price_changes(old, new)

    def find_unusual_price_changes(
        self, checked: Collection[Place] = (), is_correction: bool = False
    ) -> Iterator[Finding]:
        """Yield the unusual price changes. `checked` has the key paths that an example checks."""
        reasons = dict.fromkeys(
            self._find_odd_prices_no_example_checks(checked, is_correction), _UNCHECKED
        )
        reasons |= dict.fromkeys(self._find_outlying_increases(), _SPREAD)
        reasons |= dict.fromkeys(self._find_decreases_and_steep_increases(), "")

        odd_changes = [change for change in self.price_changes if change.new.key_path in reasons]
        groups = group_prices_by_percent_change(odd_changes)
        if not groups:
            return
        usual = self._find_common_percent_increase(reasons)
        for group in groups:
            reason = reasons[group[0].new.key_path]
            if len(group) == 1:
                finding = self._make_finding_for_one_price(group[0], reason, usual)
            else:
                finding = self._make_finding_for_price_group(group, reason)
            if is_correction:
                finding = replace(finding, first_details=(*finding.first_details, _REPLACED))
            yield replace(finding, key_paths=tuple(change.new.key_path for change in group))

    def _find_decreases_and_steep_increases(self) -> list[Place]:
        """Return the key paths of the prices that change in any way but a modest increase."""
        return [
            change.new.key_path
            for change in self.price_changes
            if change.has_changed and not _is_modest_price_increase(change)
        ]

    def _find_outlying_increases(self) -> list[Place]:
        """Return the key paths of the outliers, if the modest increases are too far apart."""
        modest = sorted(
            filter(_is_modest_price_increase, self.price_changes),
            key=attrgetter("fractional_change"),
        )
        if (
            not modest
            or modest[-1].fractional_change - modest[0].fractional_change <= _WIDEST_SPREAD
        ):
            return []
        middle = modest[(len(modest) - 1) // 2]
        farthest = modest[0]
        if (
            modest[-1].fractional_change - middle.fractional_change
            >= middle.fractional_change - modest[0].fractional_change
        ):
            farthest = modest[-1]
        return [
            change.new.key_path for change in modest if change.changes_by_same_percent_as(farthest)
        ]

    def _find_odd_prices_no_example_checks(
        self, checked: Collection[Place], is_correction: bool
    ) -> Iterator[Place]:
        """Yield the key paths of prices that no example checks and that change unlike the rest."""
        if not checked:
            return
        checked_changes = [
            change
            for change in self.price_changes
            if change.new.key_path in checked and change.old.amount > 0
        ]
        # Trash often has an ordinance of its own, and stays the same while sewer goes up.
        changing_services = {
            change.new.service for change in self.price_changes if change.has_changed
        }

        for change in self.price_changes:
            if change.new.key_path in checked:
                continue
            should_change = (
                change.new.service in changing_services
                and change.new.is_subject_to_general_increase
            )
            may_stay_the_same = is_correction or not checked_changes or not should_change
            if not change.has_changed and may_stay_the_same:
                continue
            if not any(change.changes_by_same_percent_as(other) for other in checked_changes):
                yield change.new.key_path

    def _find_common_percent_increase(self, odd_key_paths: Collection[Place]) -> Fraction | None:
        """Return the increase that all the ordinary prices share, if they share one."""
        ordinary = [
            change for change in self.price_changes if change.new.key_path not in odd_key_paths
        ]
        groups = group_prices_by_percent_change(
            [change for change in ordinary if change.new.is_subject_to_general_increase]
        )
        if len(groups) == 1 and groups[0][0].fractional_change > 0:
            return find_roundest_percent_change(groups[0])
        return None

    def _make_finding_for_one_price(
        self, change: PriceChange, reason: str, usual: Fraction | None
    ) -> Finding:
        hint = ""
        if usual and change.old.is_subject_to_general_increase:
            expected = dollars(raised_price(change.old.amount, usual))
            hint = (
                f"At {format_change_as_percent(usual)}, like the other prices, "
                f"it would be {expected}."
            )
        return Finding(
            ("price", change.new.name),
            change.new.name,
            describe_price_change(change),
            (f"{change.old.text} → {change.new.text}.",),
            first_details=tuple(filter(None, (hint, reason))),
            describe_example_bill=partial(self._describe_example_bill, change),
        )

    def _make_finding_for_price_group(self, group: list[PriceChange], reason: str) -> Finding:
        key_paths = {change.new.key_path for change in group}
        in_order = [change for change in self.price_changes if change.new.key_path in key_paths]
        services = tuple(dict.fromkeys(change.new.service for change in in_order))
        names = listed([get_service_name(service).lower() for service in services])
        change_text = "stay the same"
        if group[0].has_changed:
            direction = _describe_price_as_up_or_down(group[0])
            change_text = (
                f"go {direction} {format_change_as_percent(find_roundest_percent_change(group))}"
            )
        prices = [
            f"{change.new.name}: {change.old.text} → {change.new.text}." for change in in_order
        ]

        details = truncate_list_with_more_count(prices)
        if reason:
            details.append(reason)
        return Finding(
            ("prices", services, group[0].fractional_change > 0),
            f"Prices for {names}",
            change_text,
            tuple(details),
            describe_example_bill=partial(
                describe_most_affected_sample_bill, self.utility, self.old, self.new
            ),
        )

    def _describe_example_bill(self, change: PriceChange) -> str:
        part, position, *key_path = change.old.key_path
        entries = list(getattr(self.old, str(part)))
        entries[int(position)] = with_value(
            entries[int(position)], tuple(key_path), change.new.amount
        )
        one_change = self.old.model_copy(update={str(part): tuple(entries)})
        return describe_most_affected_sample_bill(self.utility, self.old, self.new, one_change)


def _is_modest_price_increase(change: PriceChange) -> bool:
    return 0 < change.fractional_change <= _LARGEST_MODEST_INCREASE
