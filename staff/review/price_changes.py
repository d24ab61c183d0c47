"""Which changes of price are out of the ordinary. Prices that move together are one finding."""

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
from staff.review.concern import Finding, shorten_list
from staff.review.prices import Price, PriceList
from staff.review.probes import quote_bill

_LARGEST_INCREASE = Fraction(15, 100)
_WIDEST_SPREAD = Fraction(10, 100)
_ROUND_SHARES = (Fraction(1, 100), Fraction(1, 200), Fraction(1, 1000))
_REPLACED = "The old price is the one that this change replaces."
_UNCHECKED = "No example checks this, and it differs from how the checked prices change."
_SPREAD = "That is more than 10 points from another price's increase."


class Move(NamedTuple):
    old: Price
    new: Price

    @property
    def share(self) -> Fraction:
        """The change as a share of the old price. It is 0 for a credit or a price of nothing."""
        if self.old.amount <= 0:
            return ZERO
        return self.new.amount / self.old.amount - 1

    @property
    def has_moved(self) -> bool:
        return self.old.amount != self.new.amount

    def is_like(self, other: "Move", slack: int = 1) -> bool:
        """Return True if both prices change by the same share, allowing for their rounding."""
        if self.old.amount <= 0 or other.old.amount <= 0:
            return False
        own_rounding = last_place(self.old.amount) / self.old.amount
        other_rounding = last_place(other.old.amount) / other.old.amount
        return abs(self.share - other.share) <= slack * (own_rounding + other_rounding) / 2


def list_moves(old: PriceList, new: PriceList) -> list[Move]:
    """Return each price that is in both schedules and is for the same thing in both."""
    moves = []
    for old_price, new_price in new.pair_with(old):
        before = old_price.charge
        after = new_price.charge
        if before is None or after is None or (before.kind, before.per) == (after.kind, after.per):
            moves.append(Move(old_price, new_price))
    return moves


def group_alike(moves: Collection[Move]) -> list[list[Move]]:
    """Group the prices that change by the same share. The largest group comes first."""
    groups: list[list[Move]] = []
    # A large price shows its share most exactly, so it leads its group.
    for move in sorted(moves, key=attrgetter("old.amount"), reverse=True):
        for group in groups:
            # Both prices may have been rounded in earlier years too, which doubles the allowance.
            if move.is_like(group[0], slack=2) and move.share * group[0].share >= 0:
                group.append(move)
                break
        else:
            groups.append([move])
    return sorted(groups, key=len, reverse=True)


def find_common_share(group: list[Move]) -> Fraction:
    """Return the roundest share that gives the group's largest price, whose rounding is least."""
    lead = group[0]
    for step in _ROUND_SHARES:
        share = round_to(lead.share, step)
        rounding = min(last_place(lead.old.amount), last_place(lead.new.amount))
        if round_to(lead.old.amount * (1 + share), rounding) == lead.new.amount:
            return share
    return lead.share


def describe_share(share: Fraction) -> str:
    """Return the size of a change, to enough places that it is never 0% or exactly the limit."""
    size = abs(share) * 100
    text = number(size, 1)
    if text == "0" or (text == "15" and size != 15):
        text = number(size, 3)
    return f"{text}%"


def describe_move(move: Move) -> str:
    if not move.has_moved:
        return "stays the same"
    if move.old.amount == 0:
        return "was $0.00, and now has a price"
    if move.old.amount < 0:
        return "is a credit, and changes"
    direction = "up" if move.share > 0 else "down"
    return f"goes {direction} {describe_share(move.share)}"


class PriceComparison:
    def __init__(self, utility: Profile, old: PriceList, new: PriceList) -> None:
        self.utility = utility
        self.old = old.schedule
        self.new = new.schedule
        self.moves = list_moves(old, new)

    def find_changes(
        self, checked: Collection[Place] = (), is_correction: bool = False
    ) -> Iterator[Finding]:
        """`checked` holds the places of the new prices that an example checks."""
        reasons = dict.fromkeys(self._find_unchecked(checked, is_correction), _UNCHECKED)
        reasons |= dict.fromkeys(self._find_far_from_the_rest(), _SPREAD)
        reasons |= dict.fromkeys(self._find_steep(), "")

        odd_moves = [move for move in self.moves if move.new.place in reasons]
        groups = group_alike(odd_moves)
        usual = self._find_usual_share(reasons) if groups else None
        for group in groups:
            reason = reasons[group[0].new.place]
            if len(group) == 1:
                finding = self._report_one(group[0], reason, usual)
            else:
                finding = self._report_several(group, reason)
            if is_correction:
                finding = replace(finding, first_details=(*finding.first_details, _REPLACED))
            yield replace(finding, places=tuple(move.new.place for move in group))

    def _find_steep(self) -> list[Place]:
        return [move.new.place for move in self.moves if move.has_moved and not _is_modest(move)]

    def _find_far_from_the_rest(self) -> list[Place]:
        modest = sorted(filter(_is_modest, self.moves), key=attrgetter("share"))
        if not modest or modest[-1].share - modest[0].share <= _WIDEST_SPREAD:
            return []
        middle = modest[(len(modest) - 1) // 2]
        farthest = modest[0]
        if modest[-1].share - middle.share >= middle.share - modest[0].share:
            farthest = modest[-1]
        return [move.new.place for move in modest if move.is_like(farthest)]

    def _find_unchecked(self, checked: Collection[Place], is_correction: bool) -> Iterator[Place]:
        """Find the prices that no example reaches, and that move unlike any that one reaches."""
        if not checked:
            return
        checked_moves = [
            move for move in self.moves if move.new.place in checked and move.old.amount > 0
        ]
        # Trash often has an ordinance of its own, and stays the same while sewer goes up.
        moving_services = {move.new.service for move in self.moves if move.has_moved}

        for move in self.moves:
            if move.new.place in checked:
                continue
            should_move = move.new.service in moving_services and move.new.follows_increases
            if not move.has_moved and (is_correction or not checked_moves or not should_move):
                continue
            if not any(move.is_like(other) for other in checked_moves):
                yield move.new.place

    def _find_usual_share(self, odd_places: Collection[Place]) -> Fraction | None:
        """Return the increase that all the ordinary prices share, if they share one."""
        ordinary = [move for move in self.moves if move.new.place not in odd_places]
        groups = group_alike([move for move in ordinary if move.new.follows_increases])
        if len(groups) == 1 and groups[0][0].share > 0:
            return find_common_share(groups[0])
        return None

    def _report_one(self, move: Move, reason: str, usual: Fraction | None) -> Finding:
        hint = ""
        if usual and move.old.follows_increases:
            expected = dollars(raised_price(move.old.amount, usual))
            hint = f"At {describe_share(usual)}, like the other prices, it would be {expected}."
        return Finding(
            ("price", move.new.name),
            move.new.name,
            describe_move(move),
            (f"{move.old.text} → {move.new.text}.",),
            first_details=tuple(filter(None, (hint, reason))),
            quote_bill=partial(self._quote_bill, move),
        )

    def _report_several(self, group: list[Move], reason: str) -> Finding:
        places = {move.new.place for move in group}
        in_order = [move for move in self.moves if move.new.place in places]
        services = tuple(dict.fromkeys(move.new.service for move in in_order))
        names = listed([get_service_name(service).lower() for service in services])
        change = "stay the same"
        if group[0].has_moved:
            direction = "up" if group[0].share > 0 else "down"
            change = f"go {direction} {describe_share(find_common_share(group))}"
        prices = [f"{move.new.name}: {move.old.text} → {move.new.text}." for move in in_order]

        details = shorten_list(prices)
        if reason:
            details.append(reason)
        return Finding(
            ("prices", services, group[0].share > 0),
            f"Prices for {names}",
            change,
            tuple(details),
            quote_bill=partial(quote_bill, self.utility, self.old, self.new),
        )

    def _quote_bill(self, move: Move) -> str:
        part, position, *place = move.old.place
        entries = list(getattr(self.old, str(part)))
        entries[int(position)] = with_value(entries[int(position)], tuple(place), move.new.amount)
        one_change = self.old.model_copy(update={str(part): tuple(entries)})
        return quote_bill(self.utility, self.old, self.new, one_change)


def _is_modest(move: Move) -> bool:
    return 0 < move.share <= _LARGEST_INCREASE
