"""The workings of the multiplication factor: how it grew over the tested days, and what each count would cost."""

from collections import Counter

from scipy.special import bdtr

from capital.engine.regimes.own_funds import MEASURES, Term, multiplier_of
from reports.kinds.crr.schema import CrrContent, MultiplierWorkings, ScaleStep
from reports.kinds.daily.backtested import rules_of
from reports.kinds.daily.requirement import bases_of
from reports.kinds.daily.schema import DatedAmount


def _factor_by_day(content: CrrContent) -> list[DatedAmount]:
    """Article 366(3): each P&L series is counted by itself, and the higher count so far sets the factor."""
    bases = bases_of(content)
    rules = rules_of(content)
    factors = {line["date"]: multiplier_of("var", bases, 0, rules) for line in content["days"][:1]}
    counts: Counter[str] = Counter()
    for exception in content["backtest"]["exceptions"]:
        if not exception["excluded"]:
            counts[exception["series"]] += 1
            factors[exception["date"]] = multiplier_of("var", bases, max(counts.values()), rules)
    return list(factors.items())


def _own_funds_at(content: CrrContent, exceptions: int) -> float:
    """What the requirement would be with this many exceptions, and all else as it is."""
    capital = content["capital"]
    own_funds = capital["own_funds"]
    for measure in MEASURES:
        stated = capital[measure]
        multiplier = multiplier_of(measure, bases_of(content), exceptions, rules_of(content))
        own_funds += Term(stated["latest"], stated["average"], multiplier).requirement - stated["requirement"]
    return own_funds


def _scale(content: CrrContent) -> list[ScaleStep]:
    rules = rules_of(content)
    steps = []
    for count, addend in enumerate(rules.addends):
        # This is the binomial distribution function.
        chance = float(bdtr(count, rules.backtest_days, 1 - rules.var_confidence))
        own_funds = _own_funds_at(content, count)
        steps.append(ScaleStep(count=count, zone=rules.zone(count), addend=addend, chance=chance, own_funds=own_funds))
    return steps


def multiplier_workings_of(content: CrrContent) -> MultiplierWorkings:
    """The workings that the statement holds. For one that holds none, they are worked out as drafting does."""
    if "multiplier" in content:
        return content["multiplier"]
    return MultiplierWorkings(factor_by_day=_factor_by_day(content), scale=_scale(content))
