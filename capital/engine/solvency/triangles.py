"""Reads a claims triangle: its shape, whether it is cumulative, how long its steps are, and when it ends."""

from datetime import date

import numpy as np

from capital.engine.core.arrays import Flags, Floats
from capital.engine.core.corrections import TRIANGLE_PERIODS
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, Severity, counted, listed
from capital.engine.core.records import Record
from capital.engine.solvency.reserves import Reserves, chain_ladder

FEWEST_ORIGINS = 4
MONTHS_IN_YEAR = 12
QUARTERS_IN_YEAR = 4
MONTHS_IN_STEP = (1, 3, 6, 12)
EARLIEST_YEAR = 1900
LATEST_YEAR = 2200
# What 20254 and 202512 are divided by to give the year, and the periods that a year then has.
PERIOD_CODES = ((10, QUARTERS_IN_YEAR), (100, MONTHS_IN_YEAR))
# Months that are written as decimals of a year are rounded.
SPACING_TOLERANCE = 0.15
# Cumulative claims may fall a little, with recoveries. They do not end below this share of their peak.
LEAST_SHARE_OF_PEAK = 0.6
MOST_STEPS_FALLING = 0.25
# Few triangles by years reach further back than this.
MOST_YEARS_WITHOUT_DOUBT = 15


def _is_evenly_spaced(numbers: Floats) -> bool:
    gaps = np.diff(numbers)
    return bool(np.allclose(gaps, gaps.mean(), rtol=SPACING_TOLERANCE))


def _are_years(numbers: Floats) -> bool:
    return bool(((numbers >= EARLIEST_YEAR) & (numbers <= LATEST_YEAR)).all())


def _starts_in_years(origins: Floats) -> Floats | None:
    """Gives the start of each origin as a year with its fraction, or None if the origins are merely numbered."""
    if _are_years(origins):
        # 2024.4 and 2025.1 are a fourth quarter and a first one.
        as_quarters = _starts_in_years(np.round(origins * 10))
        if as_quarters is not None and not _is_evenly_spaced(origins) and _is_evenly_spaced(as_quarters):
            return as_quarters
        return origins
    for divisor, periods in PERIOD_CODES:
        years, period = np.divmod(origins, divisor)
        if _are_years(years) and ((period >= 1) & (period <= periods)).all():
            starts = years + (period - 1) / periods
            # 202503, 202506 and so on name quarters by their last months.
            months_in_step = round(float(np.diff(starts).mean()) * MONTHS_IN_YEAR)
            if periods == MONTHS_IN_YEAR and (period % months_in_step == 0).all():
                return starts - (months_in_step - 1) / MONTHS_IN_YEAR
            return starts
    return None


class Triangle:
    """One line's cumulative `claims` as origins x ages, with NaN in the future. There may be more origins than ages."""

    def __init__(self, line: Record, cells: list[Record], day: date) -> None:
        self.findings: list[Finding] = []
        self._line = line["line"]
        self._origins, origin_of_cell = np.unique([cell["origin"] for cell in cells], return_inverse=True)
        self._ages, age_of_cell = np.unique([cell["development"] for cell in cells], return_inverse=True)
        amounts = np.full((len(self._origins), len(self._ages)), np.nan)
        amounts[origin_of_cell, age_of_cell] = [cell["amount"] for cell in cells]
        self._require_shape(amounts)

        self.claims = self._cumulative(amounts, line.get("triangle"))
        self._refuse(self.claims < 0, "has negative claims: origin {origin:g}, development {age:g}. Correct it.")
        self.months_in_step = self._months_in_step(line.get("triangle_months"))
        self._check_end(day)
        self._check_zeros()

    def reserves(self) -> Reserves:
        return chain_ladder(self.claims, MONTHS_IN_YEAR // self.months_in_step)

    def _report(self, code: str, text: str, severity: Severity = "warning") -> None:
        self.findings.append(Finding(code, severity, f"The triangle of {self._line} {text}", self._line))

    def _refuse(self, is_wrong: Flags, fault: str) -> None:
        """Refuses the first wrong cell. `fault` has places for its origin and its age."""
        if is_wrong.any():
            row, column = np.argwhere(is_wrong)[0]
            where = fault.format(origin=self._origins[row], age=self._ages[column])
            raise InputError(f"The triangle of {self._line} {where}")

    def _require_shape(self, amounts: Floats) -> None:
        origins, ages = amounts.shape
        is_past = np.add.outer(np.arange(origins), np.arange(ages)) < origins
        ragged = "is ragged: origin {origin:g}, development {age:g}"
        self._refuse(np.isnan(amounts) & is_past, f"{ragged} is missing.")
        self._refuse(
            ~np.isnan(amounts) & ~is_past,
            f"{ragged} lies past the last diagonal. Origins and ages must have steps of the same length.",
        )
        if ages < FEWEST_ORIGINS:
            raise InputError(f"The triangle of {self._line} needs at least {FEWEST_ORIGINS} origins and ages.")
        self._starts = _starts_in_years(self._origins)
        origins_in_order = self._origins if self._starts is None else self._starts
        if not _is_evenly_spaced(origins_in_order) or not _is_evenly_spaced(self._ages):
            raise InputError(f"The triangle of {self._line} needs origins and ages that are evenly spaced.")

    def _cumulative(self, amounts: Floats, declared: str | None) -> Floats:
        if declared:
            return amounts.cumsum(axis=1) if declared == "incremental" else amounts
        remedy = "Say which it is in the column triangle of lines: cumulative or incremental."
        # The youngest origins of an incremental triangle are still rising, so the older half decides.
        older = np.arange(len(amounts) // 2)
        latest = amounts[older, np.isfinite(amounts[older]).sum(axis=1) - 1]
        peaks = np.nanmax(amounts[older], axis=1)
        if latest.sum() < LEAST_SHARE_OF_PEAK * peaks.sum() and TRIANGLE_PERIODS.is_in_force():
            self._report("incremental_triangle", f"falls steeply with age, and was read as incremental. {remedy}")
            return amounts.cumsum(axis=1)
        changes = np.diff(amounts, axis=1)
        falls = int((changes < 0).sum())
        if falls > MOST_STEPS_FALLING * np.isfinite(changes).sum():
            text = f"was read as cumulative, though it falls in {counted(falls, 'step')}. {remedy}"
            self._report("incremental_triangle", text)
        return amounts

    def _months_by_labels(self) -> int:
        if self._starts is not None:
            return round(float(np.diff(self._starts).mean()) * MONTHS_IN_YEAR)
        return self._months_by_ages()

    def _months_by_ages(self) -> int:
        """Ages such as 3, 6, 9 are months, and those such as 0.25, 0.5 are years."""
        age_step = float(np.diff(self._ages).mean())
        if age_step < 1:
            return round(age_step * MONTHS_IN_YEAR)
        return round(age_step) if age_step > 1 else MONTHS_IN_YEAR

    def _months_in_step(self, declared: float | None) -> int:
        if declared is not None:
            if declared not in MONTHS_IN_STEP:
                raise InputError(f"lines: triangle_months of {self._line} must be one of {listed(MONTHS_IN_STEP)}.")
            return round(declared)
        months = self._months_by_labels()
        remedy = "State its step as triangle_months in lines."
        if months == MONTHS_IN_YEAR:
            if self._months_by_ages() < MONTHS_IN_YEAR:
                self._report("triangle_steps", f"was taken by years, though its ages have shorter steps. {remedy}")
            elif self._starts is None and len(self._origins) > MOST_YEARS_WITHOUT_DOUBT:
                self._report("triangle_steps", f"was taken by years, though it is long enough for quarters. {remedy}")
            return MONTHS_IN_YEAR
        if not TRIANGLE_PERIODS.is_in_force():
            return MONTHS_IN_YEAR
        if months not in MONTHS_IN_STEP:
            self._report("triangle_steps", f"seems to have steps of {months} months, and was taken by years. {remedy}")
            return MONTHS_IN_YEAR
        period = {1: "monthly", 3: "quarterly", 6: "half-yearly"}[months]
        steps = MONTHS_IN_YEAR // months
        self._report("triangle_steps", f"was read as {period}, so that a year is {steps} of its steps. {remedy}")
        return months

    def _check_end(self, day: date) -> None:
        if self._starts is None:
            return
        last_start = float(self._starts[-1])
        report_time = day.year + day.month / MONTHS_IN_YEAR
        months_behind = round((report_time - last_start) * MONTHS_IN_YEAR) - self.months_in_step
        last_origin = f"ends with the origin {self._origins[-1]:g}"
        if months_behind >= MONTHS_IN_YEAR:
            years = counted(months_behind // MONTHS_IN_YEAR, "year")
            self._report("stale_triangle", f"{last_origin}, {years} before the report. Add the later diagonals.")
        elif months_behind <= -self.months_in_step:
            self._report("stale_triangle", f"{last_origin}, which is after the report. Load that day's triangle.")

    def _check_zeros(self) -> None:
        """A zero in a young year is sound. But chain ladder cannot develop from nothing."""
        is_observed = np.isfinite(self.claims)
        latest_age = is_observed.sum(axis=1) - 1
        is_latest = np.arange(len(self._ages)) == latest_age[:, None]
        is_unobserved_step = np.where(is_observed & ~is_latest, self.claims, 0).sum(axis=0) == 0
        is_unobserved_step[-1] = False
        self._refuse(
            is_latest & (self.claims > 0) & is_unobserved_step,
            "cannot develop origin {origin:g}: the older ones are all zero at development {age:g}. State the reserve"
            " in lines instead.",
        )
        is_nil = (is_latest & (self.claims == 0)).any(axis=1)
        if is_nil.any():
            origins = listed(f"{origin:g}" for origin in self._origins[is_nil])
            text = f"has no claims yet for {origins}, which so gets no reserve. If it needs one, state the line's."
            self._report("origin_without_claims", text)
