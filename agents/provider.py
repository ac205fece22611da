"""The operator of the stations, who posts prices by a policy."""

import time
import traceback
from collections import Counter

import mesa

from agents.errors import InputError, NoSolutionError
from agents.policies.posting_check import Terms, check_posting
from agents.policies.view import Policy, View


class Provider(mesa.Agent):
    def __init__(self, model: mesa.Model, policy: Policy, name: str, built_in: bool) -> None:
        super().__init__(model)
        self.policy = policy
        self.name = name
        self.built_in = built_in
        self.solve_seconds = 0.0
        self.notes: Counter[str] = Counter()  # in how many periods each was made

    def post(self, view: View) -> Terms:
        began = time.perf_counter()
        try:
            posting = self.policy.post(view)
        except (InputError, NoSolutionError):
            raise
        except (Exception, SystemExit) as error:
            if self.built_in:
                raise  # a fault of ours is not bad input
            raise self.fault(view.period, _described(error)) from error
        self.solve_seconds += time.perf_counter() - began
        try:
            terms = check_posting(posting, view)
        except InputError as error:
            raise self.fault(view.period, str(error)) from None
        self.notes.update(dict.fromkeys(terms.notes, 1))
        return terms

    def fault(self, period: int, message: str) -> InputError:
        return InputError(f"policy {self.name}, period {period}: {message}")


def _described(error: BaseException) -> str:
    """The error, and the last line of the policy's own file that it came through."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" at {own[-1].filename}, line {own[-1].lineno}" if own else ""
    return f"post(view) raised {type(error).__name__} ({error}){place}. Mend the policy."
