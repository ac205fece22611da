"""A researcher's own formulation: solve it, and name whatever is wrong with it."""

import reprlib
import traceback
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from agents.errors import InputError
from agents.pricing.core.problem import Attempt, Options, Problem
from agents.pricing.paper.data import Data
from agents.pricing.paper.methods import solve_formulation
from agents.pricing.paper.shared import Model
from agents.pricing.verify import VerificationError, verify

_START = "Start from build_single_level(data), or declare"


def solve_own(
    build: Callable[[Data], Model], name: str, problem: Problem, options: Options
) -> Attempt:
    """Its proof and its bound are about its own model, which need not be DPEV_k."""
    try:
        attempt = solve_formulation(lambda data: _built(build, data), problem, options)
        if attempt.plan is not None:
            verify(problem, attempt.plan)
    except InputError as error:
        raise InputError(f"method {name!r}: {error}") from error
    except VerificationError as error:
        raise InputError(
            f"method {name!r}: its answer fails verification. {error} "
            "Add the rows that rule this out, and keep theta and y binary."
        ) from error
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"method {name!r}: the solver cannot take its model: {str(error).rstrip('.')}. "
            "Keep it linear and bounded, or choose another solver."
        ) from error
    return attempt


def _built(build: Callable[[Data], Model], data: Data) -> Model:
    try:
        model = build(data)
    except (InputError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        data.check_time()  # running out of time is no fault of the function's
        frames = traceback.extract_tb(error.__traceback__)[1:]
        where = f" in {frames[0].filename}, line {frames[0].lineno}" if frames else ""
        raise InputError(
            f"it raised {error!r}{where}. It must take a Data and return a Pyomo model."
        ) from error
    if not isinstance(model, pyo.ConcreteModel):
        raise InputError(f"it returned {reprlib.repr(model)}. Return a Pyomo ConcreteModel.")
    offers = {(j, p) for j in data.offers for p in data.prices}
    _require_variable(model, "theta", offers, "theta[offer, price], over data.offers, data.prices")
    _require_variable(model, "y", set(data.keys), "y[customer, rank, price], over data.keys")
    objectives = len(list(model.component_data_objects(pyo.Objective, active=True)))
    if objectives != 1:
        raise InputError(f"its model has {objectives} active objectives. Give it one.")
    return model


def _require_variable(model: Model, name: str, indices: set[Any], form: str) -> None:
    """Indices may be left out, for prices and sales that the model rules out."""
    variable = model.component(name)
    if not isinstance(variable, pyo.Var):
        raise InputError(f"its model lacks the variable {name}. {_START} {form}.")
    for index in variable:
        if index not in indices:
            raise InputError(f"its {name} has the unknown index {index!r}. {_START} {form}.")
