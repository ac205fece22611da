"""`dpev export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scenarios.cli import options, output


def export(
    instance: Annotated[Path, Argument(metavar="INSTANCE.json", help="An instance file.")],
    out: Annotated[
        Path, Option(metavar="MODEL.lp|MODEL.mps", help="The ending decides the format.")
    ],
    method: Annotated[
        str,
        Option(
            help="exact, sl, kkt-bigm, kkt-sos1, or bilevel, which is MPS with an .aux file "
            "for MibS."
        ),
    ] = "sl",
    k: options.K = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a formulation as a file for another solver."""
    from agents.pricing.paper.export import export_model
    from scenarios.bundled import locate

    with output.progress_bar("Exporting"):
        paths = export_model(locate(instance), out, k or 0.0, method=method)
    sense = "minimise" if method == "bilevel" else "maximise"
    if as_json:
        output.print_json({"method": method, "sense": sense, "files": list(map(str, paths))})
    else:
        aim = "the peak's cost - profit" if method == "bilevel" else "profit - the peak's cost"
        output.show([f"Wrote {' and '.join(map(str, paths))}: {method}, to {sense} {aim}"])
