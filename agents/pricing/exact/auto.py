"""`auto`: the search, and as much of the exact model as the time limit allows.

The solver is imported only when it is needed, so that the default method starts quickly.
"""

from dataclasses import replace

from agents.pricing import search
from agents.pricing.core.problem import Attempt, Options, Problem

FALLBACK_NODES = 1000
FALLBACK_MOST_ENTRIES = 5000  # on all lists; HiGHS's root node alone takes minutes past this


def warm_up(options: Options) -> None:
    search.warm_up(options)
    if options.time_limit is not None:
        import agents.pricing.exact.anytime  # noqa: F401


def solve_auto(problem: Problem, options: Options) -> Attempt:
    if options.time_limit is not None:
        from agents.pricing.exact.anytime import solve_until

        return solve_until(problem, options)
    attempt = search.solve_search(problem, options)
    return attempt if attempt.plan is not None else _fall_back(problem)


def _fall_back(problem: Problem) -> Attempt:
    """Closing is not allowed or a limit is tight. Nodes, unlike seconds, repeat on any machine."""
    from agents.pricing.core.deadline import Deadline
    from agents.pricing.exact.proof import solve_whole
    from agents.pricing.milp.reduction import find_candidates
    from agents.pricing.milp.tight import build_matrix

    failed = "The search found no valid prices"
    if len(problem.list_offer) > FALLBACK_MOST_ENTRIES:
        return Attempt(None, notes=(f"{failed}. Give a time limit, or use the method exact.",))
    attempt = solve_whole(build_matrix(find_candidates(problem)), None, Deadline(), FALLBACK_NODES)
    note = f"{failed}, so the exact model was solved, for at most {FALLBACK_NODES:,} nodes."
    return replace(attempt, notes=(note,))
