"""What a study solves, and for how long. Instance `i` of each size has seed `i`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PeakSample:
    """Instances that are solved at each k, for the table of profit and peak.

    Attributes:
        customers: In each instance.
        instances: How many.
        method: The method that solves them.
        time_limit: Seconds for each solve, or None.
    """

    customers: int
    instances: int
    method: str = "search"
    time_limit: float | None = None


@dataclass(frozen=True)
class Design:
    """What a study solves.

    Attributes:
        name: Names it in the tables.
        sizes: Numbers of customers, rising. A method that proves none of one size stops there.
        instances: How many of each size.
        time_limit: Seconds for each of those solves.
        large_sizes: Numbers of customers of the large instances, one of each.
        large_time_limit: Seconds for each large solve. `search` has no limit.
        peak_samples: The instances that show profit against peak.
        methods: Those that are compared on `sizes`.
        large_methods: Those that solve the large instances.
        k: The costs of a unit of peak at which the peak samples are solved.
    """

    name: str
    sizes: tuple[int, ...]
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
