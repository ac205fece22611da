"""The operator of the stations, who posts prices by a policy."""

import time
import traceback
from collections import Counter
from typing import Any

import mesa

from agents.errors import InputError, NoSolutionError
from agents.policies.catalog import ChosenPolicy
from agents.policies.posting_check import Terms, check_posting
from agents.policies.view import View


class Provider(mesa.Agent):
    def __init__(self, model: mesa.Model, chosen: ChosenPolicy, built_in: bool) -> None:
        super().__init__(model)
        self.policy, self.name = chosen.policy, chosen.name
        self.on_menu, self.built_in = chosen.on_menu, built_in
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
            message = f"{described(error, 'post(view)')}. Mend the policy."
            raise self.fault(view.period, message) from error
        self.solve_seconds += time.perf_counter() - began
        try:
            terms = check_posting(posting, view, self.on_menu)
        except InputError as error:
            raise self.fault(view.period, str(error)) from None
        self.notes.update(dict.fromkeys(terms.notes, 1))
        return terms

    def tariff(self) -> dict[str, Any] | None:
        """What the policy says that it posted, if it says."""
        describe = getattr(self.policy, "describe", None)
        try:
            found = describe() if callable(describe) else None
        except Exception as error:
            cause = described(error, "describe()")
            raise InputError(f"policy {self.name}: {cause}. Mend the policy.") from error
        return found if isinstance(found, dict) and found else None

    def fault(self, period: int, message: str) -> InputError:
        return InputError(f"policy {self.name}, period {period}: {message}")


def described(error: BaseException, call: str) -> str:
    """The error, and the last line of the user's own file that it came through."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" at {own[-1].filename}, line {own[-1].lineno}" if own else ""
    return f"{call} raised {type(error).__name__} ({error}){place}"
