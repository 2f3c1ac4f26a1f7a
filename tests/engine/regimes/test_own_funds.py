from datetime import date

import pytest
from scipy.stats import binom

from capital.engine.regimes.internal_model import InternalModelRegime
from capital.engine.regimes.own_funds import OwnFunds, Term
from capital.engine.regimes.registry import REGIMES
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.daily import HOLDING_DAYS, VAR_CONFIDENCE

RULES = rules_on(date(2018, 12, 31))

# Template EU MR2-A as published, in EUR million: (latest, multiplied average) for each term, own funds, RWA.
# Sources: BNP Paribas, Universal Registration Documents 2019 (table 76) and 2020 (table 80); Societe
# Generale, Pillar 3 report 2020 (tables 92 and 95), which gives only the result of its CRM term.
PUBLISHED = {
    "BNP Paribas 2018": ((124, 439), (212, 746), (177, 195), (35, 38, 30), 1418, 17726),
    "BNP Paribas 2019": ((100, 371), (233, 800), (191, 165), (35, 35, 40), 1402, 17521),
    "BNP Paribas 2020": ((172, 558), (289, 976), (238, 261), (44, 54, 35), 1849, 23114),
    "Societe Generale 2018": ((59, 269), (295, 942), (266, 178), (224, 224, 0), 1701, 21257),
    "Societe Generale 2019": ((85, 310), (229, 534), (83, 109), (98, 98, 0), 1051, 13140),
}


@pytest.mark.parametrize("bank", PUBLISHED)
def test_published_totals(bank):
    var, stressed_var, irc, crm, own_funds, rwa = PUBLISHED[bank]
    total = OwnFunds(Term(*var), Term(*stressed_var), Term(*irc), Term(*crm[:2], floor=crm[2])).total
    assert total == own_funds
    # The banks multiply before they round.
    assert RULES.risk_weight * total == pytest.approx(rwa, abs=7)


def test_the_multiplier_applies_to_the_average_and_a_spike_can_beat_it():
    assert Term.of([10, 20, 30], 3.5).requirement == 70
    assert Term.of([1] * 59 + [100], 3).requirement == 100


def test_addends_of_article_366():
    assert [RULES.addend(count) for count in (0, 4, 5, 6, 7, 8, 9, 10, 250)] == [0, 0, 0.4, 0.5, 0.65, 0.75, 0.85, 1, 1]


@pytest.mark.parametrize("count", range(13))
def test_zones_follow_the_binomial_rule(count):
    chance = binom.cdf(count, 250, 0.01)
    assert RULES.zone(count) == ("red" if chance >= 0.9999 else "yellow" if chance >= 0.95 else "green")


@pytest.mark.parametrize("name", [name for name, regime in REGIMES.items() if isinstance(regime, InternalModelRegime)])
def test_every_regime_asks_for_the_var_that_is_stored(name):
    rules = REGIMES[name].rules_on(date.max)
    assert (rules.var_confidence, rules.holding_days) == (VAR_CONFIDENCE, HOLDING_DAYS)
