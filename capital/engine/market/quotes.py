"""Market history: each factor's quotes, as they were supplied."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Days, Flags, Floats
from capital.engine.core.encoding import decode_arrays, encode_arrays


@dataclass(frozen=True, eq=False)
class Series:
    """One factor's quotes in order of date, one a day at most."""

    days: Days
    values: Floats

    def __len__(self) -> int:
        return len(self.days)

    def where(self, keep: Flags) -> "Series":
        """The quotes that are flagged in `keep`."""
        return Series(self.days[keep], self.values[keep])

    def last_quotes(self, days: Days) -> tuple[Floats, Days]:
        """The last quote on or before each day, and its date; NaN and NaT before the first quote."""
        if not len(self):
            return np.full(len(days), np.nan), np.full(len(days), "NaT", "datetime64[D]")
        last = self.days.searchsorted(days, "right") - 1
        values = self.values[last]
        quoted = self.days[last]
        too_early = last < 0
        if too_early.any():
            values[too_early] = np.nan
            quoted[too_early] = np.datetime64("NaT", "D")
        return values, quoted

    def led_by(self, proxy: "Series", difference_scale: float | None) -> "Series":
        """These quotes, extended backwards by a proxy's moves.

        The earlier quotes have the proxy's differences times `difference_scale`, or its returns if that is None.
        """
        earlier = proxy.where(proxy.days < self.days[0])
        proxy_on_first_day, _ = proxy.last_quotes(self.days[:1])
        anchor = proxy_on_first_day[0]
        if difference_scale is not None:
            implied = self.values[0] + difference_scale * (earlier.values - anchor)
        else:
            # From an anchor that is not positive there are no returns. The zeros that result are refused later.
            ratio = self.values[0] / anchor if anchor > 0 else 0.0
            implied = earlier.values * ratio
        return Series(np.concatenate([earlier.days, self.days]), np.concatenate([implied, self.values]))

    def absent_from(self, other: "Series") -> "Series":
        """The quotes that `other` lacks, or has with another value."""
        values, quoted = other.last_quotes(self.days)
        return self.where((quoted != self.days) | (values != self.values))


Quotes = Mapping[str, Series]
"""Each factor's series, by the factor's name."""
NO_QUOTES = Series(np.array([], "datetime64[D]"), np.array([], float))


def overlay(versions: Iterable[Quotes]) -> dict[str, Series]:
    """All the versions' quotes. Where two quote the same day, the later version wins."""
    newest_first: dict[str, list[Series]] = {}
    for version in versions:
        for name, series in version.items():
            newest_first.setdefault(name, []).insert(0, series)
    merged = {}
    for name, parts in newest_first.items():
        all_days = np.concatenate([part.days for part in parts])
        all_values = np.concatenate([part.values for part in parts])
        days, first_places = np.unique(all_days, return_index=True)
        merged[name] = Series(days, all_values[first_places])
    return merged


def encode_quotes(quotes: Quotes) -> bytes:
    """The quotes as canonical bytes: all the series end to end, in order of name."""
    names = sorted(quotes)
    return encode_arrays(
        {
            "factors": np.array(names, str),
            "counts": np.array([len(quotes[name]) for name in names], np.int64),
            "days": np.concatenate([quotes[name].days for name in names]),
            "values": np.concatenate([quotes[name].values for name in names]),
        }
    )


def decode_quotes(content: bytes) -> dict[str, Series]:
    """Reads back what `encode_quotes` wrote."""
    arrays = decode_arrays(content)
    quotes = {}
    start = 0
    for name, count in zip(arrays["factors"].tolist(), arrays["counts"].tolist(), strict=True):
        end = start + count
        quotes[name] = Series(arrays["days"][start:end], arrays["values"][start:end])
        start = end
    return quotes
