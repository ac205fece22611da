"""A study's tables as Markdown, padded so that they also read well in a terminal."""

from collections.abc import Sequence

from scenarios.experiments.study.design import Design
from scenarios.experiments.study.jobs import Row


def methods_section(design: Design, table: list[Row]) -> str:
    cells = {
        (row["method"], row["customers"]): (
            f"{_number(row['seconds'], ',.2f')} ({row['solved']}/{row['instances']})"
        )
        for row in table
    }
    rows = [
        [f"`{method}`", *(cells.get((method, size), "") for size in design.sizes)]
        for method in design.methods
    ]
    return _section(
        "Time to a proof",
        f"Mean seconds of the runs that proved the optimum at k = 0 within {design.time_limit:g} s"
        ", and how many did.\nA method that proves none of one size is not run on larger ones.",
        ["Customers", *map(str, design.sizes)],
        rows,
    )


def large_section(design: Design, table: list[Row]) -> str:
    evidence = {"optimal": "proven", "feasible": "not proven"}
    rows = [
        [
            f"{row['customers']:,}",
            f"`{row['method']}`",
            *(_number(row[name], ",.0f") for name in ("objective", "bound")),
            _number(row["gap_percent"], ".1f"),
            _number(row["served"], ","),
            _number(row["seconds"], ".1f"),
            evidence.get(row["status"], "nothing found"),
        ]
        for row in table
    ]
    return _section(
        "Large instances",
        f"One instance of each size at k = 0, with a limit of {design.large_time_limit:g} s; "
        "`search` has none.\nEvery bound is proven. The gap is to the best bound of that size.",
        ["Customers", "Method", "Objective", "Bound", "Gap %", "Served", "Seconds", "Optimum"],
        rows,
    )


def peak_section(table: list[Row]) -> str:
    percentages = ("profit_percent", "peak_percent_of_found", "peak_percent_of_least")
    rows = [
        [
            f"{row['customers']:,}",
            f"{row['k']:g}",
            _number(row["profit"], ",.0f"),
            *(_number(row[name], ",.1f") for name in ("peak", "static_peak")),
            *(_number(row[name], "+.1f") for name in percentages),
            _evidence(row),
        ]
        for row in table
    ]
    return _section(
        "Profit and peak",
        "Means over the instances. Changes are from k = 0. The peak's is given against the X0 "
        "that was\nfound, and against the least peak found among plans that earn as much. The "
        "search proves\nnothing: its least X0 may be too high, and each profit too low.",
        ["Customers", "k", "Profit", "Peak", "Static peak", "Profit %", "Peak % (X0 found)"]
        + ["Peak % (least X0)", "Figures"],
        rows,
    )


def _evidence(row: Row) -> str:
    if row["method"] == "search":
        text = f"search, {row['instances']} instances"
    else:
        text = f"{row['proven']} of {row['instances']} proven"
    unanswered = row["instances"] - row["answered"]
    return f"{text}; {unanswered} without an answer left out" if unanswered else text


def _number(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _section(title: str, text: str, header: list[str], rows: Sequence[list[str]]) -> str:
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ["-" * (width - 1) + ":" for width in widths]
    lines = [
        "| " + " | ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) + " |"
        for row in (header, rule, *rows)
    ]
    return "\n".join([f"### {title}", "", text, "", *lines])
