"""The non-life, life and health underwriting modules: Articles 114 to 151."""

import math
from collections.abc import Mapping, Sequence

from capital.engine.solvency.balance import Balance
from capital.engine.solvency.liabilities import LifeShocks
from capital.engine.solvency.lines import Line
from capital.engine.solvency.results import HealthCharges, LifeCharges, NonLifeCharges, SegmentRisk
from capital.engine.solvency.rules import CorrelationMatrix, Rules, Segment


def geographical_diversification(lines: Sequence[Line], segment: Segment) -> float:
    """Annex III: the lines' stated indices, weighted by their volumes. An index of 1 is no diversification."""
    volumes = [line.net(line.premium) + line.net_reserve for line in lines]
    if not segment.diversifies or not sum(volumes):
        return 1
    weighted = [volume * line.diversification for volume, line in zip(volumes, lines, strict=True)]
    return sum(weighted) / sum(volumes)


def premium_sigma(lines: Sequence[Line], segment: Segment, rules: Rules) -> float:
    """Article 117: a segment's standard deviation for premium risk, after any adjustment for reinsurance."""
    if not rules.adjustment_needs_cover or all(line.layers for line in lines):
        return segment.premium_sigma * segment.reinsurance_adjustment
    return segment.premium_sigma


def _segment_risk(lines: Sequence[Line], segment: Segment, rules: Rules) -> SegmentRisk:
    """Articles 116 and 117: one segment's volumes, and its standard deviation times its volume measure."""
    next_year = sum(line.net(line.premium) for line in lines)
    last_year = sum(line.net(line.last_premium) for line in lines)
    later_years = sum(line.future_premium * line.retained for line in lines)
    premium_volume = max(next_year, last_year) + later_years
    reserve_volume = sum(line.net_reserve for line in lines)

    from_premium = premium_sigma(lines, segment, rules) * premium_volume
    from_reserve = segment.reserve_sigma * reserve_volume
    deviation = math.sqrt(from_premium**2 + from_premium * from_reserve + from_reserve**2)
    volume_factor = 0.75 + 0.25 * geographical_diversification(lines, segment)
    return {"premium": premium_volume, "reserve": reserve_volume, "deviation": deviation * volume_factor}


def segment_risks(lines: Sequence[Line], rules: Rules) -> dict[str, SegmentRisk]:
    """Measures premium and reserve risk in each segment that has lines."""
    risks = {}
    for name, segment in rules.segments.items():
        segment_lines = [line for line in lines if line.segment == name]
        if segment_lines:
            risks[name] = _segment_risk(segment_lines, segment, rules)
    return risks


def _premium_and_reserve_charge(segments: Mapping[str, SegmentRisk], correlations: CorrelationMatrix) -> float:
    """Article 115: three standard deviations, over the segments that the matrix names."""
    deviations = {name: risk["deviation"] for name, risk in segments.items()}
    return 3 * correlations.aggregate(deviations)


def non_life_module(segments: Mapping[str, SegmentRisk], balance: Balance, rules: Rules) -> NonLifeCharges:
    """Article 114. The catastrophe and lapse charges are inputs."""
    premium_reserve = _premium_and_reserve_charge(segments, rules.correlations.non_life_segments)
    catastrophe = balance.get("non_life_catastrophe", 0.0)
    lapse = balance.get("non_life_lapse", 0.0)
    total = rules.correlations.non_life.aggregate(
        {"premium_reserve": premium_reserve, "catastrophe": catastrophe, "lapse": lapse}
    )
    return {"premium_reserve": premium_reserve, "catastrophe": catastrophe, "lapse": lapse, "total": total}


def life_module(shocks: LifeShocks, balance: Balance, rules: Rules) -> LifeCharges:
    """Article 136. A charge that is not given is the loss on the lines whose shocked cash flows cost more."""
    charges = {}
    for risk in rules.correlations.life.risks:
        if f"life_{risk}" in balance:
            charges[risk] = balance[f"life_{risk}"]
        elif risk in shocks:
            charges[risk] = sum(max(loss, 0) for loss in shocks[risk].values())
        else:
            charges[risk] = 0.0
    return {
        "mortality": charges["mortality"],
        "longevity": charges["longevity"],
        "disability": charges["disability"],
        "expense": charges["expense"],
        "revision": charges["revision"],
        "lapse": charges["lapse"],
        "catastrophe": charges["catastrophe"],
        "total": rules.correlations.life.aggregate(charges),
    }


def health_module(segments: Mapping[str, SegmentRisk], balance: Balance, rules: Rules) -> HealthCharges:
    """Articles 144 to 151. All charges but that for premium and reserve risk are inputs."""
    correlations = rules.correlations
    premium_reserve = _premium_and_reserve_charge(segments, correlations.health_segments)
    nslt = math.hypot(premium_reserve, balance.get("health_lapse", 0.0))
    slt_charges = {risk: balance.get(f"health_slt_{risk}", 0.0) for risk in correlations.health_slt.risks}
    slt = correlations.health_slt.aggregate(slt_charges)
    catastrophe = balance.get("health_catastrophe", 0.0)
    total = correlations.health.aggregate({"nslt": nslt, "slt": slt, "catastrophe": catastrophe})
    return {"nslt": nslt, "slt": slt, "catastrophe": catastrophe, "total": total}
