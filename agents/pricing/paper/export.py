"""Write a formulation as a file that other solvers read."""

import os
import re
import tempfile
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from agents.errors import InputError, suggest
from agents.files import write_whole
from agents.pricing.core.instance import Instance
from agents.pricing.core.problem import Options, Problem
from agents.pricing.core.settings import check_numbers
from agents.pricing.files.reading import read_instance
from agents.pricing.paper.bilevel import build_relaxation
from agents.pricing.paper.data import Data
from agents.pricing.paper.kkt import build_kkt_bigm, build_kkt_sos1
from agents.pricing.paper.shared import Model
from agents.pricing.paper.single_level import build_single_level

FORMAT = "dpev-export/1"
_BUILDERS = {
    "sl": build_single_level,
    "kkt-bigm": build_kkt_bigm,
    "kkt-sos1": build_kkt_sos1,
}
FORMULATIONS = ("exact", *_BUILDERS, "bilevel")
_COMMENT = {".lp": "\\", ".mps": "*"}
_CUSTOMER_ROWS = ("one_choice", "budget", "posted_price")


def export_model(
    instance: Instance | str | os.PathLike[str],
    path: str | os.PathLike[str],
    k: float = 0.0,
    *,
    method: str = "sl",
) -> list[Path]:
    """Write a formulation as a file that other solvers read.

    Args:
        instance: An `Instance`, or an instance file's path.
        path: Ends in `.lp` or `.mps`. It may replace an earlier export, and nothing else.
        k: The cost of each meter's peak, in money per kW.
        method: `exact`, `sl`, `kkt-bigm`, `kkt-sos1` or `bilevel`.

    Returns:
        The files written: `path`, and for `bilevel` MibS's auxiliary file beside it.
    """
    if method not in FORMULATIONS:
        raise InputError(f"method {method!r} has no formulation. {suggest(method, FORMULATIONS)}")
    check_numbers(k, Options())
    paths = _destinations(Path(path), method)
    if not isinstance(instance, Instance):
        instance = read_instance(instance)
    problem, suffix = instance.problem(k), paths[0].suffix.lower()
    if method == "bilevel":
        text, *auxiliary = _for_mibs(Data(problem))
    else:
        text, auxiliary = _render(_build(problem, method), suffix)[0], []
    marked = f"{_COMMENT[suffix]} {FORMAT} {method}\n{text}"
    for file, content in zip(paths, [marked, *auxiliary], strict=True):
        write_whole(file, content)
    return paths


def _build(problem: Problem, method: str) -> Model:
    if method == "exact":
        from agents.pricing.milp.tight_pyomo import build_tight

        return build_tight(problem)
    return _BUILDERS[method](Data(problem))


def _destinations(path: Path, method: str) -> list[Path]:
    suffix = path.suffix.lower()
    if suffix not in _COMMENT:
        raise InputError(f"{path}: the ending {path.suffix!r} is no format. Use .lp or .mps.")
    if method == "bilevel" and suffix != ".mps":
        raise InputError(f"{path}: the bilevel problem is written as MPS. End the name in .mps.")
    paths = [path, path.with_suffix(".aux")] if method == "bilevel" else [path]
    for taken in paths:
        # The auxiliary format has no comments, so the MPS file beside it speaks for it.
        mark = f" {FORMAT} " if taken == path else f" {FORMAT} bilevel"
        if os.path.exists(taken) and not (taken.is_file() and _begins_with(path, mark)):
            raise InputError(f"{taken}: exists and is not a dpev export. Choose another name.")
    return paths


def _begins_with(path: Path, mark: str) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(80)[1:].startswith(mark.encode())
    except OSError:
        return False


def _render(model: Model, suffix: str, **options: Any) -> tuple[str, dict[str, Any]]:
    """The file's text, and the model's component for each name in it."""
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        _, number = model.write(str(draft), io_options={"symbolic_solver_labels": True, **options})
        symbols = model.solutions.symbol_map[number]
        text = draft.read_text()
    return _portable(text) if suffix == ".mps" else text, {**symbols.bySymbol, **symbols.aliases}


def _portable(mps: str) -> str:
    """Mend two habits of Pyomo's writer: HiGHS warns of one, and SCIP refuses the other."""
    mps = re.sub(r"(?m)^ UI BOUND (\S+) 10E20$", r" PL BOUND \1", mps)
    before, heading, sets = mps.partition("\nSOS\n")
    return before + heading + sets.replace("\nSOS\n", "\n")


def _for_mibs(data: Data) -> tuple[str, str]:
    """MibS's reader takes every MPS file to minimise, and rows are given as inequalities."""
    model = build_relaxation(data)
    model.objective.expr, model.objective.sense = -model.objective.expr, pyo.minimize
    for name in ("one_price", "energy_bought", "one_choice"):
        _split_equalities(model.component(name))
    text, named = _render(model, ".mps", skip_objective_sense=True)

    cost = {id(model.y[purchase.key]): purchase.cost for _, purchase in data.purchases()}
    cost |= {id(model.a[buyer.index]): buyer.budget for buyer in data.buyers}
    own_rows = {id(row) for name in _CUSTOMER_ROWS for row in model.component(name).values()}
    row_names, column_names = _names_in_order(text)
    rows = [i for i, name in enumerate(row_names) if id(named.get(name)) in own_rows]
    costs = {i: cost.get(id(named.get(name))) for i, name in enumerate(column_names)}
    columns = [i for i, value in costs.items() if value is not None]
    lines = [
        f"N {len(columns)}",
        f"M {len(rows)}",
        *(f"LC {i}" for i in columns),
        *(f"LR {i}" for i in rows),
        *(f"LO {costs[i]}" for i in columns),
        "OS 1",
    ]
    return text, "\n".join(lines) + "\n"


def _split_equalities(rows: Any) -> None:
    for index, row in list(rows.items()):
        if row.equality:
            body, value = row.body, row.upper
            row.set_value(body <= value)
            rows[index, "at_least"] = body >= value


def _names_in_order(mps: str) -> tuple[list[str], list[str]]:
    """The rows, without the objective, and the columns, as a reader numbers them."""
    section, rows, columns = "", [], {}
    for line in mps.splitlines():
        words = line.split()
        if not line.startswith(" "):
            section = line.strip()
        elif section == "ROWS" and words[0] != "N":
            rows.append(words[1])
        elif section == "COLUMNS" and "'MARKER'" not in words:
            columns[words[0]] = True
    return rows, list(columns)
