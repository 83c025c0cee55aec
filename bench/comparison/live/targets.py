"""What every row of `bench/compare live` is given, and what it gives back."""

from collections.abc import Generator
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from comparison.transactions import parts


@dataclass(frozen=True)
class Setup(parts.Setup):
    warmup: float
    cold_gibibytes: float


class Reading(NamedTuple):
    """A figure in one round. Without a bound, it only explains another."""

    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None


# All readings of one round after another, for as long as they are asked for.
Rounds = Generator[list[Reading], None, None]


@dataclass(frozen=True)
class Result:
    rounds: tuple[Reading, ...]

    @property
    def value(self) -> float:
        return median(reading.value for reading in self.rounds)

    def cells(self) -> list[str]:
        name, _, unit, at_most, at_least = self.rounds[0]
        target = verdict = ""
        if at_most is not None:
            target, verdict = f"at most {at_most:g}", "yes" if self.value <= at_most else "no"
        if at_least is not None:
            target, verdict = f"at least {at_least:g}", "yes" if self.value >= at_least else "no"
        values = [reading.value for reading in self.rounds]
        form = ",.0f" if self.value >= 100 else ".2f"
        spread = f"{min(values):{form}} to {max(values):{form}}"
        return [f"{name}, {unit}", f"{self.value:{form}}", spread, target, verdict]
