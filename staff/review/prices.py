"""Which prices the notice's examples check, and what can be said of those that they do not."""

import re
from collections.abc import Iterator

from django.utils.text import capfirst

from calculator.wording.prices import price_words
from rates import models
from rates.engine import Bill, Line
from rates.engine.exact import Fraction
from rates.engine.fields import Place
from rates.engine.rules import CHARGED
from rates.examples import run_examples
from rates.inputs.whole import whole_of
from rates.raising import goes_up, last_place, prices_of
from rates.ratefile.schema import Profile, Schedule, Utility
from rates.rows import column_at
from rates.wording.figures import dollars, number
from staff.review.concern import Concern
from staff.review.pairing import charge_name, charge_pairs


def price_name(schedule: Schedule, place: Place) -> str:
    rule = getattr(schedule, str(place[0]))[place[1]]
    if place[0] != "classes":
        return charge_name(rule, schedule)
    column = models.CustomerClass._meta.get_field(column_at(models.CustomerClass, place[2:]) or "")
    return f"{capfirst(getattr(column, 'verbose_name', ''))} ({rule.name})"


def price_basis(utility: Profile, schedule: Schedule, place: Place) -> str:
    """As "per 1,000 gallons"."""
    if place[0] == "classes":
        return ""
    return price_words(getattr(schedule, str(place[0]))[place[1]], utility, "").strip()


def price_pairs(old: Schedule, new: Schedule) -> dict[Place, Place]:
    """The place of each new price that the old rates had too, with its place there."""
    were: dict[Place, int] = {}
    for part in CHARGED:
        for before, after in charge_pairs(getattr(old, part), getattr(new, part)).items():
            were[part, after] = before
    slugs = [customer.slug for customer in old.classes]
    for after, customer in enumerate(new.classes):
        if customer.slug in slugs:
            were["classes", after] = slugs.index(customer.slug)
    pairs = {p: (p[0], were[p[:2]], *p[2:]) for p in prices_of(new) if p[:2] in were}
    old_prices = prices_of(old)
    return {place: before for place, before in pairs.items() if before in old_prices}


def checked_prices(utility: Utility, schedule: Schedule) -> set[Place]:
    """Those in which a slip would change the total of an example."""
    checked: set[Place] = set()
    for example, case, bill, _failure in run_examples(utility, schedule):
        if example.checks_prices and case and bill:
            checked.update(_behind(schedule, schedule.classes.index(case.customer), bill))
            whole = None if example.whole_total is None else whole_of(case, bill)
            for service in whole.bill.services if whole and whole.bill else ():
                checked.update(_charged(schedule, "other_charges", service.lines))
    return checked


def _behind(schedule: Schedule, customer: int, bill: Bill) -> Iterator[Place]:
    last = bill.lines[-1].kind if bill.lines else "charge"
    if last == "flat":
        yield "classes", customer, "new_account", "amount"
    elif last != "charge":
        yield "classes", customer, last  # a minimum or a maximum hides every charge
    else:
        yield from _charged(schedule, "charges", bill.lines)


def _charged(schedule: Schedule, part: str, lines: tuple[Line, ...]) -> Iterator[Place]:
    for position, charge in enumerate(getattr(schedule, part)):
        if any(line.charge is charge and line.quantity for line in lines):
            yield part, position, "price"


def unchecked_names(utility: Utility, schedule: Schedule) -> list[str]:
    checked = checked_prices(utility, schedule)
    names = (price_name(schedule, place) for place in prices_of(schedule) if place not in checked)
    return list(dict.fromkeys(names))


def unchecked_moves(
    utility: Utility, old: Schedule, new: Schedule, *, only_moved: bool
) -> Iterator[Concern]:
    """A price that no example reaches must move as one does that is reached."""
    checked, olds, news = checked_prices(utility, new), prices_of(old), prices_of(new)
    moves = {place: (olds[was], news[place]) for place, was in price_pairs(old, new).items()}
    checked_moves = [move for place, move in moves.items() if place in checked and move[0] > 0]
    # Trash, say, often has an ordinance of its own, and stays while sewer rises.
    rising = {_service(new, place) for place, (before, after) in moves.items() if before != after}
    for place, (before, after) in moves.items() if checked else ():
        is_left_alone = _service(new, place) not in rising or not goes_up(new, place)
        is_meant_to_stay = only_moved or not checked_moves or is_left_alone
        if place in checked or (before == after and is_meant_to_stay):
            continue
        if not any(_moves_alike(before, after, *model) for model in checked_moves):
            shares = dict.fromkeys(_change(*model) for model in checked_moves)
            yield Concern(
                f"No example checks {price_name(new, place)}, and it does not move as the prices "
                f"that are checked do ({', '.join(shares) or 'none'}).",
                dollars(before),
                f"{dollars(after)} ({_change(before, after)})",
            )


def _service(schedule: Schedule, place: Place) -> str:
    return schedule.other_charges[int(place[1])].service if place[0] == "other_charges" else "sewer"


def _moves_alike(old: Fraction, new: Fraction, model_old: Fraction, model_new: Fraction) -> bool:
    """Within the rounding of both new prices."""
    rounding = (last_place(old) + abs(old) * last_place(model_old) / model_old) / 2
    return abs(new - old * model_new / model_old) <= rounding


def _change(old: Fraction, new: Fraction) -> str:
    if not old:
        return "from nothing"
    return f"{'+' if new > old else ''}{number((new / old - 1) * 100, 1)}%"


def old_prices_quoted(earlier: list[Schedule], schedule: Schedule) -> list[tuple[str, str]]:
    """Each text of the schedule that quotes a price of earlier rates, with that price."""
    old = {price for each in earlier for price in prices_of(each).values()}
    old -= set(prices_of(schedule).values())
    holders: list[tuple[object, str]] = [
        (schedule, "notes"),
        *((remark, "text") for remark in schedule.remarks),
    ]
    holders += [(example, "difference_note") for example in schedule.examples]
    texts = [getattr(holder, key + twin) for holder, key in holders for twin in ("", "_es")]
    return [
        (dollars(price), text)
        for text in texts
        for price in sorted(old)
        if re.search(rf"{re.escape(dollars(price))}(?!\d)", text)
    ]
