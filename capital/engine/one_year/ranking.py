"""Ranks units by RAROC, as far as the simulation can tell them apart."""

from typing import NamedTuple

from capital.engine.one_year.results import Performance

STANDARD_ERRORS = 2
"""A figure is taken to lie within this many standard errors of its estimate."""


class RarocRange(NamedTuple):
    """The range in which a unit's RAROC lies, given the simulation error."""

    line: Performance
    raroc: float
    lowest: float
    highest: float


def raroc_error(line: Performance, return_on_capital: float) -> float | None:
    """Gives the standard error that RAROC takes from its capital's. It is None if that capital may be zero."""
    raroc = line["raroc"]
    capital_error = line.get("capital_error")
    if raroc is None or capital_error is None or line["capital"] <= STANDARD_ERRORS * capital_error:
        return None
    # What capital itself earns is the same rate on any amount of it.
    depends_on_capital = raroc - return_on_capital * (1 - line["tax"])
    return abs(depends_on_capital) * capital_error / line["capital"]


def _rank_peers(peers: list[RarocRange]) -> None:
    """A new rank starts only where every range above lies clear of every range below."""
    best_first = sorted(peers, key=lambda peer: -peer.raroc)
    rank = 1
    for place, peer in enumerate(best_first):
        lowest_above = min((above.lowest for above in best_first[:place]), default=peer.lowest)
        if lowest_above > max(below.highest for below in best_first[place:]):
            rank = place + 1
        peer.line["rank"] = rank


def add_ranks(lines: list[Performance]) -> None:
    """Ranks each line among those of its basis and its level of the tree. One with no `raroc_error` gets no rank."""
    peer_groups: dict[tuple[str, int], list[RarocRange]] = {}
    for line in lines:
        line["rank"] = None
        raroc = line["raroc"]
        error = line.get("raroc_error")
        if raroc is not None and error is not None:
            reach = STANDARD_ERRORS * error
            peers = peer_groups.setdefault((line["basis"], len(line["path"])), [])
            peers.append(RarocRange(line, raroc, raroc - reach, raroc + reach))
    for peers in peer_groups.values():
        if len(peers) > 1:
            _rank_peers(peers)
