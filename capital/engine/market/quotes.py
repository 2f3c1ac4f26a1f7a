"""Market history: each factor's quotes, as they were supplied."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Days, Flags, Floats
from capital.engine.core.encoding import decode_arrays, encode_arrays


@dataclass(frozen=True, eq=False)
class Series:
    """Quotes in order of date, one a day at most."""

    days: Days
    values: Floats

    def __len__(self) -> int:
        return len(self.days)

    def where(self, keep: Flags) -> "Series":
        return Series(self.days[keep], self.values[keep])

    def last_quotes(self, days: Days) -> tuple[Floats, Days]:
        """The last quote on or before each day, and its date; NaN and NaT before the first quote."""
        if not len(self):
            return np.full(len(days), np.nan), np.full(len(days), "NaT", "datetime64[D]")
        last = self.days.searchsorted(days, "right") - 1
        values, quoted = self.values[last], self.days[last]
        if (too_early := last < 0).any():
            values[too_early], quoted[too_early] = np.nan, np.datetime64("NaT", "D")
        return values, quoted

    def led_by(self, proxy: "Series", difference_scale: float | None) -> "Series":
        """These quotes, after earlier ones that have the proxy's returns, or else its scaled differences."""
        earlier, anchor = proxy.where(proxy.days < self.days[0]), proxy.last_quotes(self.days[:1])[0][0]
        if difference_scale is not None:
            values = self.values[0] + difference_scale * (earlier.values - anchor)
        else:
            # From an anchor that is not positive there are no returns, and zeros are refused as such.
            values = earlier.values * (self.values[0] / anchor if anchor > 0 else 0.0)
        return Series(np.concatenate([earlier.days, self.days]), np.concatenate([values, self.values]))

    def absent_from(self, other: "Series") -> "Series":
        """The quotes that `other` lacks, or has with another value."""
        values, quoted = other.last_quotes(self.days)
        return self.where((quoted != self.days) | (values != self.values))


Quotes = Mapping[str, Series]
NO_QUOTES = Series(np.array([], "datetime64[D]"), np.array([], float))


def overlay(versions: Iterable[Quotes]) -> dict[str, Series]:
    """All the versions' quotes. Where two quote the same day, the later version wins."""
    parts: dict[str, list[Series]] = {}
    for version in versions:
        for name, series in version.items():
            parts.setdefault(name, []).insert(0, series)
    merged = {}
    for name, newest_first in parts.items():
        days, first = np.unique(np.concatenate([part.days for part in newest_first]), return_index=True)
        merged[name] = Series(days, np.concatenate([part.values for part in newest_first])[first])
    return merged


def encode_quotes(quotes: Quotes) -> bytes:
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
    arrays = decode_arrays(content)
    cuts = np.cumsum(arrays["counts"])[:-1]
    parts = zip(np.split(arrays["days"], cuts), np.split(arrays["values"], cuts), strict=True)
    return {name: Series(*part) for name, part in zip(arrays["factors"].tolist(), parts, strict=True)}
