"""The pictures in the docs. Each is drawn only where matplotlib is installed."""

import argparse
import contextlib
import importlib.util
from collections.abc import Iterator
from typing import Any

from benchmarks.report import Table

AVAILABLE = importlib.util.find_spec("matplotlib") is not None


@contextlib.contextmanager
def _figure(name: str, options: argparse.Namespace, panels: int, height: float) -> Iterator[Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.4 * max(panels, 1.5), height), layout="constrained")
    axes = figure.subplots(1, panels, sharey=True, squeeze=False)[0]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    yield figure, axes
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    for folder in filter(None, [options.out, options.docs]):
        figure.savefig(folder / f"{name}.png", dpi=110)


def speedups(tables: dict[str, Table], options: argparse.Namespace) -> None:
    with _figure("speedups", options, len(tables), 3.6) as (figure, axes):
        for panel, (title, table) in zip(axes, tables.items(), strict=True):
            rivals = [
                max((v for k, v in row.items() if k.endswith("×") and "blest" not in k), default=0)
                for row in table.rows
            ]
            series = [("nx-blest", [row["blest ×"] for row in table.rows], -0.2, "#1565c0")]
            series += [("the best other backend (in another order)", rivals, 0.2, "#b0b0b0")] * any(
                rivals
            )
            for label, values, shift, colour in series:
                bars = panel.barh(
                    [i + shift for i in range(len(values))], values, 0.4, label=label, color=colour
                )
                panel.bar_label(bars, fmt="%.0f×", padding=2, fontsize=8)
            panel.set_yticks(range(len(table.rows)), [row["graph"] for row in table.rows])
            panel.set_title(title, fontsize=10)
            panel.margins(x=0.1)
        axes[0].invert_yaxis()
        figure.suptitle("Speed-up over NetworkX of a cached call, on the CPU", fontsize=11)


def windows(table: Table, paper: dict[int, float], options: argparse.Namespace) -> None:
    with _figure("windows", options, 1, 3.6) as (_, [panel]):
        for graph in dict.fromkeys(row["graph"] for row in table.rows):
            rows = [row for row in table.rows if row["graph"] == graph]
            points = [row["window"] for row in rows], [row["compression"] for row in rows]
            panel.plot(*points, "o-", label=f"{graph}, shuffled (measured here)")
        panel.plot(
            list(paper),
            list(paper.values()),
            "s",
            color="grey",
            label="GAP-web (the paper's figures)",
        )
        panel.set_xscale("log", base=2)
        panel.set(xlabel="Jaccard window", ylabel="compression ratio", ylim=(0, None))
