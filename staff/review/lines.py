"""Groups charges into the lines of a bill, and matches the lines of two schedules.

A line that is priced by meter size is stored as one charge for each size. Those charges are the
line's cells.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

from calculator.wording.prices import describe_price
from rates.engine import Charge, OtherCharge
from rates.engine.charge import Service
from rates.engine.rules import CHARGED, Rules
from rates.ratefile.schema import Profile

_NOT_ITS_SHAPE = ("label", "label_es", "price", "when")


@dataclass(eq=False)
class ChargeLine:
    """One charge as staff see it, with a cell for each set of answers that has its own price."""

    # The part is the schedule's key for the charge: "charges" or "other_charges".
    part: str
    # The shape says how the line is charged and who pays it. It leaves out names, prices and
    # answers.
    shape: tuple[object, ...]
    cells: list[Charge] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    lines_above: int = 0
    lines_below: int = 0

    @property
    def first_charge(self) -> Charge:
        return self.cells[0]

    @property
    def label(self) -> str:
        return self.first_charge.label

    @property
    def service(self) -> Service:
        if isinstance(self.first_charge, OtherCharge):
            return self.first_charge.service
        return "sewer"

    @property
    def questions(self) -> tuple[str, ...]:
        return tuple(self.first_charge.when)


def list_charge_lines(rules: Rules) -> list[ChargeLine]:
    lines = []
    for part in CHARGED:
        lines += _group_charges_into_lines(part, getattr(rules, part))
    return lines


def _group_charges_into_lines(part: str, charges: Sequence[Charge]) -> list[ChargeLine]:
    lines: list[ChargeLine] = []
    open_lines: dict[Hashable, ChargeLine] = {}
    for position, charge in enumerate(charges):
        shape = tuple(value for key, value in charge if key not in _NOT_ITS_SHAPE)
        identity = (shape, charge.label, charge.label_es, tuple(charge.when))
        line = open_lines.get(identity)
        if line is None or any(cell.when == charge.when for cell in line.cells):
            line = ChargeLine(part, shape)
            open_lines[identity] = line
            lines.append(line)
        line.cells.append(charge)
        line.positions.append(position)

    for number, line in enumerate(lines):
        line.lines_above = number
        line.lines_below = len(lines) - number - 1
    return lines


# These keys for matching lines are tried in turn. A renamed line is matched by its shape and its
# position on the bill.
_SAME_LINE: tuple[Callable[[ChargeLine], Hashable], ...] = (
    lambda line: (line.label, line.shape, line.questions),
    lambda line: (line.label, line.shape),
    lambda line: (line.label, line.service, line.first_charge.kind, line.first_charge.classes),
    lambda line: (line.shape, line.lines_above),
    lambda line: (line.shape, line.lines_below),
    lambda line: (line.label, line.service, line.first_charge.kind),
    lambda line: (line.label, line.part),
)


def match_new_charge_lines_to_old(
    old_lines: Sequence[ChargeLine], new_lines: Sequence[ChargeLine]
) -> dict[ChargeLine, ChargeLine]:
    """Return the old line that each new line continues. A line that is new has no entry."""
    pairs: dict[ChargeLine, ChargeLine] = {}
    for identify in _SAME_LINE:
        taken = set(pairs.values())
        spare: dict[Hashable, list[ChargeLine]] = {}
        for old in old_lines:
            if old not in taken:
                spare.setdefault(identify(old), []).append(old)
        for new in new_lines:
            if new not in pairs and spare.get(identify(new)):
                pairs[new] = spare[identify(new)].pop(0)
    return pairs


def match_new_price_cells_to_old(
    old_cells: Sequence[Charge], new_cells: Sequence[Charge]
) -> dict[int, int]:
    """Return the index of the old cell that each new cell continues, by the new cell's index.

    When a price is split by meter size, the first size continues it and the other sizes are new.
    """
    if len(old_cells) == 1 and len(new_cells) == 1:
        return {0: 0}

    old_by_answers = {
        make_key_from_charge_conditions(cell): number for number, cell in enumerate(old_cells)
    }
    pairs = {}
    for number, cell in enumerate(new_cells):
        if make_key_from_charge_conditions(cell) in old_by_answers:
            pairs[number] = old_by_answers.pop(make_key_from_charge_conditions(cell))

    spare = list(old_by_answers.values())
    for number, cell in enumerate(new_cells):
        if number in pairs:
            continue
        for old_number in spare:
            if _can_price_cell_succeed_old_one(cell, old_cells[old_number]):
                pairs[number] = old_number
                spare.remove(old_number)
                break
    return pairs


def _can_price_cell_succeed_old_one(new: Charge, old: Charge) -> bool:
    adds_a_question = bool(new.when.keys() - old.when.keys())
    drops_a_question = bool(old.when.keys() - new.when.keys())
    if adds_a_question and drops_a_question:
        return False
    return can_one_account_pay_both_charges(new, old)


def can_one_account_pay_both_charges(one: Charge, other: Charge) -> bool:
    """Return True if some set of answers pays both charges."""
    shared_questions = one.when.keys() & other.when.keys()
    return all(set(one.when[slug]) & set(other.when[slug]) for slug in shared_questions)


def make_key_from_charge_conditions(charge: Charge) -> Hashable:
    return frozenset((slug, frozenset(answers)) for slug, answers in charge.when.items())


def describe_answers_that_pay_charge(charge: Charge, rules: Rules) -> str:
    """Return the answers that pay a charge, such as "5/8 inch or 3/4 inch, Outside"."""
    phrases = []
    for choice in rules.choices:
        answers = charge.when.get(choice.slug)
        if answers:
            names = [option.name for option in choice.options if option.slug in answers]
            phrases.append(" or ".join(names))
    return ", ".join(phrases)


def describe_classes_that_pay_charge(charge: Charge, rules: Rules) -> str:
    """Return the classes that pay a charge. This is blank if every class does."""
    return ", ".join(each.name for each in rules.classes if each.slug in charge.classes)


def describe_what_price_is_per(charge: Charge, utility: Profile) -> str:
    """Return what the price is for, such as "per 1,000 gallons"."""
    return describe_price(charge, utility, "").strip()


def make_distinct_charge_line_name(
    line: ChargeLine, rules: Rules, cell: Charge | None = None
) -> str:
    """Return a name that tells a line, or one of its cells, from others with the same label."""
    qualifiers = [describe_classes_that_pay_charge(line.first_charge, rules)]
    if line.service != "sewer" and line.service not in line.label.lower():
        qualifiers.insert(0, line.service)
    if cell:
        qualifiers.append(describe_answers_that_pay_charge(cell, rules))

    qualifier = ", ".join(filter(None, qualifiers))
    if qualifier:
        return f"“{line.label}” ({qualifier})"
    return f"“{line.label}”"
