"""Reads specification files. README.md has their format."""

import itertools
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

SPECS = sorted((Path(__file__).parent / "specs").glob("*.spec"))


@dataclass(frozen=True)
class Step:
    session: str
    name: str
    sql: str

    def __str__(self):
        return f"{self.session}.{self.name}"


@dataclass
class Case:
    name: str
    setup: str = ""
    check: str = ""
    openings: dict = field(default_factory=dict)  # By session, what it runs before any step.
    steps: list = field(default_factory=list)
    orders: list = field(default_factory=list)  # Empty for all.
    choices: dict = field(default_factory=dict)
    differences: list = field(default_factory=list)  # Parts of the names of variants.

    def steps_of(self, session):
        return [step for step in self.steps if step.session == session]

    def differs_from_postgres(self):
        return any(part in self.name for part in self.differences)

    def variants(self):
        """A case for each combination of the values of its `vary` lines."""
        for values in itertools.product(*self.choices.values()):
            yield self._variant(dict(zip(self.choices, values, strict=True)))

    def _variant(self, values):
        def fill(sql):
            return re.sub(r"\{(\w+)\}", lambda name: values.get(name[1], name[0]), sql)

        return replace(
            self,
            name=" / ".join([self.name, *values.values()]),
            setup=fill(self.setup),
            check=fill(self.check),
            openings={session: fill(sql) for session, sql in self.openings.items()},
            steps=[replace(step, sql=fill(step.sql)) for step in self.steps],
        )


def entries(text):
    """Each `head: body`, with the indented lines that continue it."""
    text = re.sub(r"(?m)^#.*\n", "", text)
    for entry in re.split(r"\n(?=\S)", text.strip()):
        head, _, body = entry.partition(":")
        yield head.split(), " ".join(body.split())


def add_entry(case, head, body):
    match head:
        case ["setup"]:
            case.setup += body + ";"
        case ["check"]:
            case.check = body
        case ["session", session] if len(session) == 1:
            case.openings[session] = body
        case ["vary", name]:
            case.choices[name] = [value.strip() for value in body.split(" | ")]
        case ["orders"]:
            case.orders = body.split()
        case ["differs", *part]:
            case.differences.append(" ".join(part))
        case [step] if re.fullmatch(r"\w\.\w+", step):
            case.openings.setdefault(step[0], "")
            case.steps.append(Step(step[0], step[2:], body))
        case _:
            raise ValueError(f"{case.name}: cannot read {' '.join(head)!r}")


def read_cases(path):
    """All variants of all cases. A setup before the first case is common to them."""
    common = Case(path.name)
    cases = []
    for head, body in entries(path.read_text()):
        if head == ["case"]:
            cases.append(Case(body, setup=common.setup))
        else:
            add_entry(cases[-1] if cases else common, head, body)
    if common != Case(path.name, setup=common.setup):
        raise ValueError(f"{path.name}: only a setup may come before the first case")
    return [variant for case in cases for variant in case.variants()]
