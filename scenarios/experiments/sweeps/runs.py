"""One run of a sweep as a job: how a worker does it, and how it is stored."""

import hashlib
import io
import json
import pickle
from pathlib import PurePath
from typing import Any

import pandas as pd

from scenarios.experiments.execution.own_code import unpacked
from scenarios.experiments.execution.worker import Result
from simulator.run import Run


def simulated(options: dict[str, Any], folder: str, scenario: bytes, **own_parts: bytes) -> Result:
    """`options` and `own_parts` are `simulate`'s arguments. `folder` is where the sweep began."""
    from simulator import simulate  # only a process that computes needs Mesa

    with unpacked(own_parts, folder) as parts:
        run = simulate(pickle.loads(scenario), **options, **parts, threads=1)
    record = {"summary": json.loads(json.dumps(run.summary)), "demand": _demand_digest(run)}
    tables = run.tables().items()
    return Result(
        record, {f"{name}.parquet": table.to_parquet(index=False) for name, table in tables}
    )


def restored(result: Result) -> Run:
    files = result.files.items()
    tables = {PurePath(name).stem: pd.read_parquet(io.BytesIO(data)) for name, data in files}
    return Run.from_tables(json.loads(json.dumps(result.record["summary"])), tables)


def _demand_digest(run: Run) -> str:
    """Equal for runs that met the same customers."""
    traits = run.customers.filter(["id", "arrival", "budget"])
    hashes = pd.util.hash_pandas_object(traits, index=False).to_numpy()
    return hashlib.sha256(hashes.tobytes()).hexdigest()[:16]
