"""Stores risk factors and quotes. The caller writes the audit entry."""

from collections.abc import Iterable

import numpy as np

from capital.engine.core.errors import InputError
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import NO_QUOTES, Quotes, encode_quotes
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.marketdata.models import MarketDataVersion, RiskFactor
from capital.marketdata.selectors import quotes_in, version_digests


def store_factors(*, entity: LegalEntity, factors: Iterable[Factor]) -> list[Factor]:
    """Adds or redefines factors, and returns those that changed."""
    stored = {row.name.lower(): row for row in entity.factors.all()}
    changed = []
    for factor in factors:
        row = stored.get(factor.name.lower()) or RiskFactor(entity=entity, name=factor.name)
        if row.name != factor.name:
            raise InputError(f"The factor {factor.name} is already stored as {row.name}. Spell it that way.")
        if row.pk is None or row.definition() != factor:
            row.define_as(factor)
            row.save()
            changed.append(factor)
    return changed


def store_quotes(*, entity: LegalEntity, quotes: Quotes) -> MarketDataVersion | None:
    """Adds a version with the quotes that are new or differ, if there are any."""
    digests = version_digests(entity)
    stored = quotes_in(digests)
    changes = {}
    corrected = 0
    for name, series in quotes.items():
        stored_series = stored.get(name, NO_QUOTES)
        changed = series.absent_from(stored_series)
        if len(changed):
            changes[name] = changed
            corrected += int(np.isin(changed.days, stored_series.days).sum())
    if not changes:
        return None
    return MarketDataVersion.objects.create(
        entity=entity,
        number=len(digests) + 1,
        quotes_id=blobs.store(encode_quotes(changes)),
        added=sum(len(series) for series in changes.values()) - corrected,
        corrected=corrected,
        first_day=min(series.days[0] for series in changes.values()).item(),
        last_day=max(series.days[-1] for series in changes.values()).item(),
    )
