"""The one error that bad input raises."""

from collections.abc import Iterator
from contextlib import contextmanager

MOST_PROBLEMS_SHOWN = 25


class InputError(Exception):
    """Input that cannot be used. Each problem says where it is and what to do."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        lines = self.problems[:MOST_PROBLEMS_SHOWN]
        hidden = len(self.problems) - len(lines)
        if hidden:
            lines.append(f"... and {hidden} more problems.")
        return "\n".join(lines)


class Problems:
    """Gathers problems, so that a user can mend them all in one go."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        self.found.append(problem)

    @contextmanager
    def gathering(self, where: str = "") -> Iterator[None]:
        """Catches an InputError and keeps its problems, each led by `where`."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.add(f"{where}: {problem}" if where else problem)

    def raise_any(self) -> None:
        """Raises one InputError that names each problem once, if there are any."""
        if self.found:
            without_repeats = dict.fromkeys(self.found)
            raise InputError(*without_repeats)
