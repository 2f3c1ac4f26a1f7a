"""Reads an entity's risk factors and quotes."""

from functools import lru_cache

from capital.engine.market.factors import Factor
from capital.engine.market.quotes import Quotes, decode_quotes, overlay
from capital.governance import blobs
from capital.governance.models import LegalEntity


def factors_of(entity: LegalEntity) -> list[Factor]:
    """The entity's risk factors by name. Python sorts them, since databases differ in how they order text."""
    factors = [row.definition() for row in entity.factors.all()]
    return sorted(factors, key=lambda factor: factor.name)


def version_digests(entity: LegalEntity) -> tuple[str, ...]:
    """The hashes of the entity's versions of market data, oldest first."""
    return tuple(entity.market_versions.order_by("number").values_list("quotes", flat=True))


@lru_cache(maxsize=2)
def quotes_in(digests: tuple[str, ...]) -> Quotes:
    """The quotes of these versions together. A later version corrects an earlier one."""
    return overlay(decode_quotes(blobs.read(digest)) for digest in digests)


@lru_cache(maxsize=1)
def first_quotes_in(digests: tuple[str, ...]) -> Quotes:
    """The quotes of these versions, each as it was before any correction."""
    return overlay(decode_quotes(blobs.read(digest)) for digest in reversed(digests))
