"""The benchmark page's plot."""

from __future__ import annotations

from benchmarks.bench import DOCS

_COLOURS = {"gpu-aco": "#0072b2", "fast-tsp": "#009e73", "Focused ACO": "#d55e00"}


def plot_gap_against_time(
    name: str, optimum: int, curves: dict[str, list[tuple[float, float]]]
) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for solver, colour in _COLOURS.items():
        if solver in curves:
            seconds, lengths = zip(*curves[solver], strict=True)
            gaps = [100 * (length / optimum - 1) for length in lengths]
            # fast-tsp reports only at its end, so each of its points is a run of its own.
            style = "o--" if solver == "fast-tsp" else "-"
            axes.loglog(seconds, gaps, style, color=colour, label=solver)
    axes.set(xlabel="seconds", ylabel="gap to the optimum, %", title=f"{name}, two threads")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter("{x:g}")
    axes.grid(which="both", alpha=0.2)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(DOCS / "gap-against-time.png", dpi=110, metadata={"Software": None})
