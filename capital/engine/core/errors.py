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
        hidden = len(self.problems) - MOST_PROBLEMS_SHOWN
        more = [f"... and {hidden} more problems."] if hidden > 0 else []
        return "\n".join(self.problems[:MOST_PROBLEMS_SHOWN] + more)


class Problems:
    """Gathers problems, so that a user can mend them all in one go."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        self.found.append(problem)

    @contextmanager
    def gathering(self, where: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.found += [f"{where}: {problem}" if where else problem for problem in error.problems]

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))
