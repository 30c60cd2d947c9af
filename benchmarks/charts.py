"""The harness's pictures. Each is drawn only where matplotlib is installed."""

import argparse
import contextlib
import importlib.util
import json
import statistics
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
    figure.savefig(options.out / f"{name}.png", dpi=110)


def speedups(options: argparse.Namespace) -> None:
    """Whole scripts beside the cached calls, from the results that the output folder holds."""
    paths = [options.out / f"{suite}.json" for suite in ("scripts", "calls")]
    if not AVAILABLE or not all(path.exists() for path in paths):
        return
    from matplotlib.figure import Figure

    scripts, calls = (json.loads(path.read_text())["tables"] for path in paths)

    def rows_of(kind: str) -> list[tuple[str, float, float | None]]:
        rows = (row for name, table in scripts.items() if name.startswith(kind) for row in table)
        return [
            (r["script"].replace("`", ""), r["blest ×"], r.get("blest process ×")) for r in rows
        ]

    def times(ratio: float) -> str:
        return f"{ratio:.0f}×" if ratio >= 10 else f"{ratio:.2g}×"

    def mean(table: str) -> float:
        return statistics.geometric_mean(row["blest ×"] for row in calls[table])

    names = {
        "lengths": "shortest-path lengths",
        "bfs_layers": "bfs_layers",
        "bfs_edges": "bfs_edges",
    }
    groups = {
        "Everyday scripts, on fresh graphs": rows_of("everyday"),
        "Scripts that search from many sources": rows_of("many-source"),
        "Scripts of tiny calls, which get slower": [r for r in rows_of("hard") if r[1] < 1],
        "A repeated call on a real graph (mean)": [
            (t, mean(f"cached {n}"), None) for n, t in names.items()
        ],
    }
    groups = {title: rows for title, rows in groups.items() if rows}
    heights = [len(rows) + 0.6 for rows in groups.values()]
    figure = Figure(figsize=(8.5, 0.19 * sum(heights) + 1.7), layout="constrained")
    axes = figure.subplots(len(groups), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    for panel, (title, rows) in zip(axes, groups.items(), strict=True):
        labels, ratios, _ = zip(*rows, strict=True)
        colours = ["#1565c0" if ratio >= 1 else "#c62828" for ratio in ratios]
        bars = panel.barh(labels, [ratio - 1 for ratio in ratios], left=1, color=colours)
        texts = [times(work) + (f" ({times(whole)})" if whole else "") for _, work, whole in rows]
        panel.bar_label(bars, texts, padding=2, fontsize=8)
        panel.axvline(1, color="black", linewidth=0.8)
        panel.set(xscale="log", xmargin=0.36, ylim=(len(rows) - 0.4, -0.6))
        panel.use_sticky_edges = False
        panel.set_title(title, fontsize=9, loc="left", fontweight="bold")
        panel.tick_params(labelsize=8)
        panel.spines[["top", "right"]].set_visible(False)
    axes[-1].xaxis.set_major_formatter("{x:g}×")
    axes[-1].set_xlabel(
        "Times as fast as NetworkX once the graph exists, on two CPU cores.\n"
        "In brackets: the whole process, with imports and building the graph",
        fontsize=9,
    )
    for folder in filter(None, [options.out, options.docs]):
        figure.savefig(folder / "speedups.png", dpi=110)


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
