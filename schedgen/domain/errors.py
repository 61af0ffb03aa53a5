"""The errors that the product raises."""

from typing import NamedTuple


class InputError(ValueError):
    """Input that cannot be used. Each of `problems` names a place, the cause and, where one is likely, the mend."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Conflict(NamedTuple):
    """A hard limit that the nearest plan misses by `short` passengers or flights."""

    subject: str
    short: int
    text: str


class InfeasibleError(Exception):
    """No plan meets the hard limits; or, unless `proved`, none was found in the time."""

    def __init__(self, conflicts: tuple[Conflict, ...], proved: bool) -> None:
        super().__init__(conflicts, proved)
        self.conflicts, self.proved = conflicts, proved

    def __str__(self) -> str:
        head = "No plan can meet the hard limits" if self.proved else "No plan was found that meets the hard limits"
        return "\n".join([f"{head}. The nearest misses these:", *(f"  {c.text}" for c in self.conflicts)])
