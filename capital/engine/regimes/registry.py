"""The regimes that an entity can choose from."""

from capital.engine.book.parameters import Parameters, add_regime, remove_regime
from capital.engine.regimes.crr.regime import CRR
from capital.engine.regimes.frtb.regime import FRTB
from capital.engine.regimes.regime import Regime, StressWindowRule
from capital.engine.regimes.us.regime import US

REGIMES: dict[str, Regime] = {}
"""Every regime, by its name."""


def register_regime(regime: Regime) -> None:
    if regime.name in REGIMES:
        raise ValueError(f"A regime named {regime.name} is registered already.")
    REGIMES[regime.name] = regime
    add_regime(regime.name, regime.parameters)


def unregister_regime(regime: Regime) -> None:
    del REGIMES[regime.name]
    remove_regime(regime.name, regime.parameters)


def regimes_of(parameters: Parameters) -> list[Regime]:
    """The regimes that a close runs under these parameters, the official one first."""
    return [REGIMES[name] for name in parameters.regimes]


def needs_var(parameters: Parameters) -> bool:
    return any(regime.needs_var for regime in regimes_of(parameters))


def needs_stressed_var(parameters: Parameters) -> bool:
    return any(regime.needs_stressed_var for regime in regimes_of(parameters))


def stress_window_named(name: str) -> StressWindowRule:
    for regime in REGIMES.values():
        if regime.stress_window and regime.stress_window.name == name:
            return regime.stress_window
    raise KeyError(name)


register_regime(CRR)
register_regime(US)
register_regime(FRTB)
