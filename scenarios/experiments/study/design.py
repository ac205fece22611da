"""What a study solves, and for how long. Instance `i` of each size has seed `i`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PeakSample:
    customers: int
    instances: int
    method: str = "search"
    time_limit: float | None = None


@dataclass(frozen=True)
class Design:
    name: str
    sizes: tuple[int, ...]  # rising; a method that proves none of one size stops there
    instances: int
    time_limit: float
    large_sizes: tuple[int, ...]
    large_time_limit: float
    peak_samples: tuple[PeakSample, ...]
    methods: tuple[str, ...] = ("sl", "kkt-bigm", "kkt-sos1", "bilevel", "exact")
    large_methods: tuple[str, ...] = ("sl", "search", "auto")
    k: tuple[float, ...] = (0, 50, 100, 150, 200, 250)


# Each design's first peak sample is not in the paper. It is small enough for proofs, and so
# shows both readings of X0 free of the search's error.
QUICK = Design(
    name="quick",
    sizes=(10, 20, 30, 50),
    instances=2,
    time_limit=3,
    large_sizes=(2000,),
    large_time_limit=10,
    peak_samples=(PeakSample(20, 3, "exact", 5), PeakSample(500, 3)),
)
FULL = Design(
    name="full",
    sizes=(10, 20, 30, 50, 100, 200, 500),
    instances=5,
    time_limit=15,
    large_sizes=(2000, 3000, 4000, 5000),
    large_time_limit=45,
    peak_samples=(PeakSample(30, 10, "exact", 10), PeakSample(500, 30), PeakSample(1000, 30)),
)
