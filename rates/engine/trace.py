"""The record that a calculation keeps of itself."""

from rates.engine.bill import Fact, Step, StepKind
from rates.engine.exact import Fraction


class Trace:
    """Every result passes through `step`, so the explanation cannot drift from the amount."""

    __slots__ = ("facts", "steps")

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.facts: set[Fact] = set()

    def step(self, kind: StepKind, result: Fraction, *operands: Fraction | int) -> Fraction:
        self.steps.append(Step(kind, operands, result))
        return result

    def capped(self, kind: StepKind, volume: Fraction, cap: Fraction | None) -> Fraction:
        if cap is None:
            return volume
        if volume > cap:
            self.facts.add("cap")
            return self.step(kind, cap, volume, cap)
        return self.step(kind, volume, volume, cap)


class Untraced(Trace):
    """For a bill that nobody will read: the same results, and no record of the steps."""

    __slots__ = ()

    def step(self, kind: StepKind, result: Fraction, *operands: Fraction | int) -> Fraction:
        return result
