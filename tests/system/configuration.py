"""The flags with which a database runs, through all its restarts."""

from dataclasses import dataclass

MEGABYTE = 2**20
# The actions keep their data far below this, so under a higher limit 53200 is a fault.
TIGHT_LIMIT = 128 * MEGABYTE


@dataclass(frozen=True)
class Configuration:
    memory_limit: int
    background_speed: int
    other_flags: tuple[str, ...]

    @classmethod
    def random(cls, rng):
        choices = [
            [f"--observer={name}" for name in ("auto", "auto", "undo", "mprotect", "off")],
            [None, None, "--copy-on-write"],
            [None, None, "--snapshot-interval=50", "--snapshot-interval=500"],
            [None, None, "--checkpoint-log-size=64KB", "--checkpoint-log-size=2MB"],
            [None, "--olap-workers=1", "--olap-workers=3"],
        ]
        return cls(
            memory_limit=rng.choice([48, 64, 128, 1024, 1024]) * MEGABYTE,
            background_speed=rng.choice([20, 30, 50]),
            other_flags=tuple(filter(None, map(rng.choice, choices))),
        )

    @property
    def is_tight(self):
        return self.memory_limit <= TIGHT_LIMIT

    @property
    def freezer_cycle_seconds(self):
        return 0.1 / self.background_speed

    def flags(self, data):
        return ["--auth=trust", *self.database_flags(data)]

    def database_flags(self, data):
        return [
            f"--data={data}",
            f"--memory-limit={self.memory_limit // MEGABYTE}MB",
            f"--background-speed={self.background_speed}",
            *self.other_flags,
        ]
