"""Non-life lines of business: their volumes net of reinsurance, and their drivers in the one-year simulation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record, Records
from capital.engine.one_year.drivers import Driver, compound, lognormal, pareto
from capital.engine.solvency.reserves import Reserves, chain_ladder, triangle_of

UNDERWRITING = "Underwriting"


@dataclass(frozen=True, eq=False)
class Line:
    given: Record
    treaties: list[Record]
    triangle: Reserves | None

    @property
    def name(self) -> str:
        return self.given["line"]

    @property
    def unit(self) -> str:
        return f"{UNDERWRITING}/{self.name.replace('/', '-')}"

    @property
    def retained(self) -> float:
        """The share that the quota shares leave."""
        return 1 - sum(treaty["share"] for treaty in self.treaties if treaty["kind"] == "quota_share")

    @property
    def layers(self) -> list[Record]:
        return [treaty for treaty in self.treaties if treaty["kind"] != "quota_share"]

    def gross_premium(self, which: str) -> float:
        fallbacks = ["written_premium", "last_premium", "premium"]
        return next(self.given[name] for name in fallbacks[fallbacks.index(which) :] if self.given[name] is not None)

    def net_premium(self, which: str = "premium") -> float:
        return max(self.gross_premium(which) - sum(layer["premium"] or 0 for layer in self.layers), 0) * self.retained

    @property
    def gross_reserve(self) -> float:
        if self.given["reserve"] is not None:
            return self.given["reserve"]
        return max(float(self.triangle.reserve[-1]), 0) if self.triangle else 0.0

    @property
    def net_reserve(self) -> float:
        return self.gross_reserve * self.retained

    @property
    def gross_provisions(self) -> float:
        return self.gross_reserve + (self.given["premium_provision"] or 0)

    @property
    def reserve_variation(self) -> float:
        if self.given["reserve_variation"] is not None or not self.gross_reserve:
            return self.given["reserve_variation"] or 0.0
        if self.triangle is None or self.triangle.reserve[-1] <= 0:
            raise InputError(
                f"{self.name} has a reserve, so it needs a reserve_variation or a triangle that gives a reserve."
            )
        return float(self.triangle.one_year_error[-1] / self.triangle.reserve[-1])

    def net_of_layers(self, claims: Floats, kind: str) -> Floats:
        layers = (layer for layer in self.layers if layer["kind"] == kind)
        recovered = sum(
            each["share"] * np.clip(claims - each["retention"], 0, each["limit"] or math.inf) for each in layers
        )
        return claims - recovered


def _check(line: Line) -> None:
    if line.retained < -1e-9:
        raise InputError(f"The quota shares of {line.name} cede more than all of it.")
    for treaty in line.treaties:
        if treaty["kind"] == "quota_share" and (treaty["retention"] or treaty["limit"] or treaty["premium"]):
            raise InputError(
                f"The quota share of {line.name} with {treaty['counterparty']} takes no retention, limit or premium."
            )
    for layer in line.layers:
        if layer["retention"] is None:
            raise InputError(
                f"The {layer['kind']} treaty of {line.name} with {layer['counterparty']} needs a retention."
            )
    for layer in line.layers:
        covering = (
            o
            for o in line.layers
            if o["kind"] == layer["kind"] and 0 <= layer["retention"] - o["retention"] < (o["limit"] or math.inf)
        )
        if sum(other["share"] for other in covering) > 1 + 1e-9:
            raise InputError(
                f"The layers of {line.name} overlap from {layer['retention']:,.0f}, and would recover a claim twice."
            )
    for kind in ("large", "catastrophe"):
        frequency, minimum, alpha, limit = (
            line.given[f"{kind}_{name}"] for name in ("frequency", "minimum", "alpha", "limit")
        )
        if frequency and not (minimum and alpha and (alpha > 1 or limit)):
            raise InputError(
                f"{line.name} needs {kind}_minimum and {kind}_alpha, and with an alpha up to 1 also {kind}_limit."
            )


def lines_of(records: Records) -> list[Line]:
    names = {row["line"] for row in records.get("lines", [])}
    counterparties = {row["name"] for row in records.get("counterparties", [])}
    for table, column, known in (
        ("triangles", "line", names),
        ("treaties", "line", names),
        ("treaties", "counterparty", counterparties),
    ):
        if unknown := sorted({row[column] for row in records.get(table, [])} - known):
            raise InputError(f"{table}: '{unknown[0]}' is not a known {column}. Add it, or correct the name.")
    lines = []
    for row in sorted(records.get("lines", []), key=lambda row: row["line"]):
        treaties, cells = (
            [each for each in records.get(table, []) if each["line"] == row["line"]]
            for table in ("treaties", "triangles")
        )
        lines.append(Line(row, treaties, chain_ladder(triangle_of(row["line"], cells)) if cells else None))
        _check(lines[-1])
    return lines


def _events(line: Line, kind: str, treaty: str, random: np.random.Generator, count: int) -> Floats:
    """Each year's claims, net of the layers and gross."""
    frequency, *severity = (line.given[f"{kind}_{name}"] for name in ("frequency", "minimum", "alpha", "limit"))

    def sizes(events: int) -> Floats:
        gross = pareto(random, events, *severity)
        return np.array([line.net_of_layers(gross, treaty), gross])

    return compound(random, count, frequency, sizes) if frequency else np.zeros((2, count))


def underwriting_drivers(line: Line) -> Iterator[Driver]:
    """Each has the net loss, and the gross one as a memo. Expected claims are provided for, so only the rest counts."""
    kept, deviation = np.array([[line.retained], [1.0]]), line.gross_reserve * line.reserve_variation
    attritional = line.given["premium"] * line.given["loss_ratio"]

    def premium(random: np.random.Generator, places: Floats) -> Floats:
        small = lognormal(random, len(places), attritional, attritional * line.given["loss_variation"])
        return kept * (small + _events(line, "large", "excess_of_loss", random, len(places)))

    def catastrophe(random: np.random.Generator, places: Floats) -> Floats:
        return kept * _events(line, "catastrophe", "catastrophe_excess", random, len(places))

    def reserve(random: np.random.Generator, places: Floats) -> Floats:
        return kept * lognormal(random, len(places), line.gross_reserve, deviation)

    for risk, simulate, exists in (
        ("premium", premium, True),
        ("catastrophe", catastrophe, line.given["catastrophe_frequency"]),
        ("reserve", reserve, deviation),
    ):
        if exists:
            yield Driver(risk, line.name, [line.unit], simulate, [f"{risk}/{line.name}"], is_centred=True)
