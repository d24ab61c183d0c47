"""The lines of a bill, and which line of one schedule is which line of another.

A line that is priced by meter size is stored as one charge for each size. Those are its cells.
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
class Line:
    # This is "charges" or "other_charges".
    part: str
    # How it is charged and who pays it: everything but its names, prices and answers.
    shape: tuple[object, ...]
    cells: list[Charge] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    lines_above: int = 0
    lines_below: int = 0

    @property
    def first(self) -> Charge:
        return self.cells[0]

    @property
    def label(self) -> str:
        return self.first.label

    @property
    def service(self) -> Service:
        if isinstance(self.first, OtherCharge):
            return self.first.service
        return "sewer"

    @property
    def questions(self) -> tuple[str, ...]:
        return tuple(self.first.when)


def list_lines(rules: Rules) -> list[Line]:
    return [line for part in CHARGED for line in _list_lines_of_part(part, getattr(rules, part))]


def _list_lines_of_part(part: str, charges: Sequence[Charge]) -> list[Line]:
    lines: list[Line] = []
    open_lines: dict[Hashable, Line] = {}
    for position, charge in enumerate(charges):
        shape = tuple(value for key, value in charge if key not in _NOT_ITS_SHAPE)
        identity = (shape, charge.label, charge.label_es, tuple(charge.when))
        line = open_lines.get(identity)
        if line is None or any(cell.when == charge.when for cell in line.cells):
            line = Line(part, shape)
            open_lines[identity] = line
            lines.append(line)
        line.cells.append(charge)
        line.positions.append(position)

    for number, line in enumerate(lines):
        line.lines_above = number
        line.lines_below = len(lines) - number - 1
    return lines


# These are tried in turn. A renamed line is known by its shape and its place on the bill.
_SAME_LINE: tuple[Callable[[Line], Hashable], ...] = (
    lambda line: (line.label, line.shape, line.questions),
    lambda line: (line.label, line.shape),
    lambda line: (line.label, line.service, line.first.kind, line.first.classes),
    lambda line: (line.shape, line.lines_above),
    lambda line: (line.shape, line.lines_below),
    lambda line: (line.label, line.service, line.first.kind),
    lambda line: (line.label, line.part),
)


def pair_lines(old_lines: Sequence[Line], new_lines: Sequence[Line]) -> dict[Line, Line]:
    """Return the old line that each new line continues. A line that is new has no entry."""
    pairs: dict[Line, Line] = {}
    for identify in _SAME_LINE:
        taken = set(pairs.values())
        spare: dict[Hashable, list[Line]] = {}
        for old in old_lines:
            if old not in taken:
                spare.setdefault(identify(old), []).append(old)
        for new in new_lines:
            if new not in pairs and spare.get(identify(new)):
                pairs[new] = spare[identify(new)].pop(0)
    return pairs


def pair_cells(old_cells: Sequence[Charge], new_cells: Sequence[Charge]) -> dict[int, int]:
    """Return the position of the old cell that each new cell continues.

    When a price is split by meter size, the first size continues it and the other sizes are new.
    """
    if len(old_cells) == 1 and len(new_cells) == 1:
        return {0: 0}

    old_by_answers = {freeze_answers(cell): number for number, cell in enumerate(old_cells)}
    pairs = {}
    for number, cell in enumerate(new_cells):
        if freeze_answers(cell) in old_by_answers:
            pairs[number] = old_by_answers.pop(freeze_answers(cell))

    spare = list(old_by_answers.values())
    for number, cell in enumerate(new_cells):
        if number in pairs:
            continue
        for old_number in spare:
            if _continues(cell, old_cells[old_number]):
                pairs[number] = old_number
                spare.remove(old_number)
                break
    return pairs


def _continues(new: Charge, old: Charge) -> bool:
    asks_other_questions = new.when.keys() - old.when.keys() and old.when.keys() - new.when.keys()
    return not asks_other_questions and have_an_account_in_common(new, old)


def have_an_account_in_common(one: Charge, other: Charge) -> bool:
    """Return True if some set of answers pays both charges."""
    shared_questions = one.when.keys() & other.when.keys()
    return all(set(one.when[slug]) & set(other.when[slug]) for slug in shared_questions)


def freeze_answers(charge: Charge) -> Hashable:
    return frozenset((slug, frozenset(answers)) for slug, answers in charge.when.items())


def describe_answers(charge: Charge, rules: Rules) -> str:
    """Return the answers that pay a charge, such as "5/8 inch or 3/4 inch, Outside"."""
    phrases = []
    for choice in rules.choices:
        answers = charge.when.get(choice.slug)
        if answers:
            names = [option.name for option in choice.options if option.slug in answers]
            phrases.append(" or ".join(names))
    return ", ".join(phrases)


def describe_payers(charge: Charge, rules: Rules) -> str:
    """Return the classes that pay a charge. This is blank if every class does."""
    return ", ".join(each.name for each in rules.classes if each.slug in charge.classes)


def describe_basis(charge: Charge, utility: Profile) -> str:
    """Return what the price is for, such as "per 1,000 gallons"."""
    return describe_price(charge, utility, "").strip()


def name_line(line: Line, rules: Rules, cell: Charge | None = None) -> str:
    """Return a name that tells a line, or one of its cells, from others with the same label."""
    qualifiers = [describe_payers(line.first, rules)]
    if line.service != "sewer" and line.service not in line.label.lower():
        qualifiers.insert(0, line.service)
    if cell:
        qualifiers.append(describe_answers(cell, rules))

    qualifier = ", ".join(filter(None, qualifiers))
    if qualifier:
        return f"“{line.label}” ({qualifier})"
    return f"“{line.label}”"
