"""Credit ratings as credit quality steps, from 0 for AAA to 6 for CCC and below."""

from capital.engine.core.errors import InputError

STEPS = ("0", "1", "2", "3", "4", "5", "6")
NOT_RATED = ("", "NR", "UNRATED")
# What may follow a grade, as in AA- or Baa2. It does not change the step.
NOTCHES = "+-123"
STEP_OF_GRADE = {
    "AAA": 0,
    "AA": 1,
    "A": 2,
    "BBB": 3,
    "BAA": 3,
    "BB": 4,
    "BA": 4,
    "B": 5,
    "CCC": 6,
    "CAA": 6,
    "CC": 6,
    "CA": 6,
    "C": 6,
    "D": 6,
}


def quality_step(rating: str | None) -> int | None:
    """Reads a step from 0 to 6, or a rating such as AA- or Baa2. None stands for unrated."""
    written = (rating or "").upper()
    if written in NOT_RATED:
        return None
    if written in STEPS:
        return int(written)
    grade = written[:-1] if written[-1] in NOTCHES else written
    if grade not in STEP_OF_GRADE:
        raise InputError(f"'{rating}' is not a rating. Give one from AAA to D, a step from 0 to 6, or unrated.")
    return STEP_OF_GRADE[grade]
