"""Tell the days on which a site was closed from those on which it was quiet."""

import numpy as np

from agents.pricing.core.arrays import Bools, Ints

MISSED_CHARGES = 10  # by chance, none of so many expected come once in 22,000 times
_NEARBY_DAYS = 14


def silences(silent: Bools) -> tuple[Ints, Ints, Ints]:
    """Each run of true days in [site, day]: its site, its first day and the day after its last."""
    edges = np.diff(silent.astype(np.int8), axis=1, prepend=0, append=0)
    site, first = np.nonzero(edges == 1)
    return site, first, np.nonzero(edges == -1)[1]


def covered(shape: tuple[int, ...], site: Ints, first: Ints, end: Ints) -> Bools:
    """[site, day], true within these runs."""
    edges = np.zeros((shape[0], shape[1] + 1), np.int64)
    np.add.at(edges, (site, first), 1)
    np.add.at(edges, (site, end), -1)
    return edges.cumsum(axis=1)[:, :-1] > 0


def open_days(charges: Ints, weekend: Bools) -> Bools:
    """[site, day]. A site is closed in a silence that the days on both sides make incredible."""
    usual = np.zeros(charges.shape)
    for kind in (weekend, ~weekend):
        usual[:, kind] = charges[:, kind].sum(axis=1, keepdims=True) / max(kind.sum(), 1)
    seen, expected = (np.pad(x.cumsum(axis=1), ((0, 0), (1, 0))) for x in (charges, usual))
    site, first, end = silences(charges == 0)

    def level(start: Ints, stop: Ints) -> np.ndarray:
        start, stop = np.clip((start, stop), 0, charges.shape[1])
        with np.errstate(invalid="ignore"):
            return (seen[site, stop] - seen[site, start]) / (
                expected[site, stop] - expected[site, start]
            )

    nearby = np.fmin(level(first - _NEARBY_DAYS, first), level(end, end + _NEARBY_DAYS))
    closed = ~(nearby * (expected[site, end] - expected[site, first]) < MISSED_CHARGES)
    return ~covered(charges.shape, site[closed], first[closed], end[closed])
