"""Non-life and health lines of business, their reinsurance, and their volumes net of it."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Record, Records
from capital.engine.solvency.reserves import Reserves
from capital.engine.solvency.triangles import Triangle

# Shares that should add up to one may miss it by this much.
SHARE_TOLERANCE = 1e-9


def underwriting_unit(line: str) -> str:
    """Gives the path of a line of business in the tree of units."""
    return f"Underwriting/{line.replace('/', '-')}"


@dataclass(frozen=True)
class Layer:
    """An excess cover. It pays `share` of what a claim or an event costs above `retention`, up to `limit`."""

    kind: str
    share: float
    retention: float
    limit: float
    premium: float

    def recoveries(self, claims: Floats) -> Floats:
        return self.share * np.clip(claims - self.retention, 0, self.limit)

    def pays_at(self, amount: float) -> bool:
        """Tells whether the layer shares in the part of a claim just above `amount`."""
        return 0 <= amount - self.retention < self.limit


@dataclass(frozen=True)
class ParetoClaims:
    """Large claims or catastrophes: a Poisson number a year, with Pareto sizes from `minimum` up to any `limit`."""

    frequency: float
    minimum: float
    alpha: float
    limit: float | None


@dataclass(frozen=True, eq=False)
class Line:
    """One row of the table `lines`, with its treaties and its triangle. The amounts are gross of reinsurance."""

    name: str
    segment: str
    premium: float
    """What is to be earned in the next twelve months."""
    last_premium: float
    written_premium: float
    future_premium: float
    premium_provision: float
    stated_reserve: float | None
    stated_reserve_variation: float | None
    diversification: float
    expense_ratio: float
    loss_ratio: float
    loss_variation: float
    has_claims_model: bool
    """Whether both of those were given. The internal model needs them, and the formula does not."""
    large_claims: ParetoClaims | None
    catastrophes: ParetoClaims | None
    retained: float
    """The share that the quota shares leave with the insurer."""
    layers: list[Layer]
    reinsurers: set[str]
    triangle: Reserves | None
    findings: list[Finding]
    """What the approver must know about the triangle."""

    @property
    def unit(self) -> str:
        return underwriting_unit(self.name)

    def net(self, gross_premium: float) -> float:
        """Takes the cost of the excess covers off a year's premium, and then the quota shares."""
        cost_of_layers = sum(layer.premium for layer in self.layers)
        return max(gross_premium - cost_of_layers, 0) * self.retained

    @property
    def gross_reserve(self) -> float:
        """The stated reserve, or else the triangle's, or else zero."""
        if self.stated_reserve is not None:
            return self.stated_reserve
        if self.triangle:
            return max(self.triangle.totals()["reserve"], 0)
        return 0.0

    @property
    def net_reserve(self) -> float:
        return self.gross_reserve * self.retained

    @property
    def gross_provisions(self) -> float:
        return self.gross_reserve + self.premium_provision

    @property
    def reserve_variation(self) -> float:
        """The reserve's standard deviation over one year, as a share of it: as stated, or else from the triangle."""
        if self.stated_reserve_variation is not None:
            return self.stated_reserve_variation
        if not self.gross_reserve:
            return 0.0
        totals = self.triangle.totals() if self.triangle else None
        if totals is None or totals["reserve"] <= 0:
            raise InputError(
                f"{self.name} has a reserve, so it needs a reserve_variation or a triangle that gives a reserve."
            )
        return totals["one_year_error"] / totals["reserve"]

    def net_of_layers(self, claims: Floats, kind: str) -> Floats:
        """Gives what is left of each claim after the excess covers of one kind."""
        return claims - sum(layer.recoveries(claims) for layer in self.layers if layer.kind == kind)


def _retained_share(line: str, treaties: list[Record]) -> float:
    quota_shares = [treaty for treaty in treaties if treaty["kind"] == "quota_share"]
    retained = 1 - sum(treaty["share"] for treaty in quota_shares)
    if retained < -SHARE_TOLERANCE:
        raise InputError(f"The quota shares of {line} cede more than all of it.")
    for treaty in quota_shares:
        if treaty["retention"] or treaty["limit"] or treaty["premium"]:
            raise InputError(
                f"The quota share of {line} with {treaty['counterparty']} takes no retention, limit or premium."
            )
    return retained


def _layer(line: str, treaty: Record) -> Layer:
    if treaty["retention"] is None:
        raise InputError(f"The {treaty['kind']} treaty of {line} with {treaty['counterparty']} needs a retention.")
    return Layer(
        kind=treaty["kind"],
        share=treaty["share"],
        retention=treaty["retention"],
        limit=treaty["limit"] or math.inf,
        premium=treaty["premium"] or 0,
    )


def _layers(line: str, treaties: list[Record]) -> list[Layer]:
    layers = [_layer(line, treaty) for treaty in treaties if treaty["kind"] != "quota_share"]
    # The share that is placed only rises where a layer starts, so those are the points to check.
    for layer in layers:
        placed = sum(other.share for other in layers if other.kind == layer.kind and other.pays_at(layer.retention))
        if placed > 1 + SHARE_TOLERANCE:
            raise InputError(
                f"The layers of {line} overlap from {layer.retention:,.0f}, and would recover a claim twice."
            )
    return layers


def _pareto_claims(row: Record, kind: str) -> ParetoClaims | None:
    """Reads the four columns of a line that start with `kind`."""
    frequency = row[f"{kind}_frequency"]
    if not frequency:
        return None
    minimum = row[f"{kind}_minimum"]
    alpha = row[f"{kind}_alpha"]
    limit = row[f"{kind}_limit"]
    # Without a limit, an alpha up to 1 has an infinite mean.
    if not minimum or not alpha or (alpha <= 1 and not limit):
        raise InputError(
            f"{row['line']} needs {kind}_minimum and {kind}_alpha, and with an alpha up to 1 also {kind}_limit."
        )
    return ParetoClaims(frequency, minimum, alpha, limit)


def _line(row: Record, treaties: list[Record], triangle_cells: list[Record], day: date) -> Line:
    name = row["line"]
    triangle = Triangle(row, triangle_cells, day) if triangle_cells else None
    last_premium = row["premium"] if row["last_premium"] is None else row["last_premium"]
    return Line(
        name=name,
        segment=row["segment"],
        premium=row["premium"],
        last_premium=last_premium,
        written_premium=last_premium if row["written_premium"] is None else row["written_premium"],
        future_premium=row["future_premium"] or 0,
        premium_provision=row["premium_provision"] or 0,
        stated_reserve=row["reserve"],
        stated_reserve_variation=row["reserve_variation"],
        diversification=row["diversification"] or 1,
        expense_ratio=row["expense_ratio"] or 0,
        loss_ratio=row["loss_ratio"] or 0.0,
        loss_variation=row["loss_variation"] or 0.0,
        has_claims_model=row["loss_ratio"] is not None and row["loss_variation"] is not None,
        retained=_retained_share(name, treaties),
        layers=_layers(name, treaties),
        reinsurers={treaty["counterparty"] for treaty in treaties},
        large_claims=_pareto_claims(row, "large"),
        catastrophes=_pareto_claims(row, "catastrophe"),
        triangle=triangle.reserves() if triangle else None,
        findings=triangle.findings if triangle else [],
    )


def _require_known(records: Records, table: str, column: str, known: set[str]) -> None:
    unknown = {row[column] for row in records.get(table, [])} - known
    if unknown:
        raise InputError(f"{table}: '{min(unknown)}' is not a known {column}. Add it, or correct the name.")


def lines_of(records: Records, day: date) -> list[Line]:
    """Builds the lines in order of name, from the tables `lines`, `treaties` and `triangles`."""
    rows = sorted(records.get("lines", []), key=lambda row: row["line"])
    line_names = {row["line"] for row in rows}
    _require_known(records, "triangles", "line", line_names)
    _require_known(records, "treaties", "line", line_names)
    _require_known(records, "treaties", "counterparty", {row["name"] for row in records.get("counterparties", [])})
    lines = []
    for row in rows:
        treaties = [treaty for treaty in records.get("treaties", []) if treaty["line"] == row["line"]]
        triangle_cells = [cell for cell in records.get("triangles", []) if cell["line"] == row["line"]]
        lines.append(_line(row, treaties, triangle_cells, day))
    return lines
