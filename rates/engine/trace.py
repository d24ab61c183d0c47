"""Recording the steps of a calculation, so that a page can explain them."""

from rates.engine.bill import Fact, Step, StepKind
from rates.engine.exact import Fraction


class Trace:
    """Every result passes through `step`, so the explanation cannot drift from the amount."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.facts: set[Fact] = set()

    def step(self, kind: StepKind, result: Fraction, *operands: Fraction | int) -> Fraction:
        """Record one step, and return its result."""
        self.steps.append(Step(kind, operands, result))
        return result

    def capped(self, kind: StepKind, volume: Fraction, cap: Fraction | None) -> Fraction:
        """Return the lesser of a volume and its cap. Record a step if there is a cap."""
        if cap is None:
            return volume
        if volume > cap:
            self.facts.add("cap")
            return self.step(kind, cap, volume, cap)
        return self.step(kind, volume, volume, cap)


class Untraced(Trace):
    """A trace that records no steps, for a calculation that no page will explain."""

    def step(self, kind: StepKind, result: Fraction, *operands: Fraction | int) -> Fraction:
        return result
