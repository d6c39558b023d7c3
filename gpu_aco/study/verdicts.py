"""The rank tests, as tables."""

from __future__ import annotations

import math

from gpu_aco.study import significance
from gpu_aco.study.markup import Best, Table
from gpu_aco.study.samples import Samples
from gpu_aco.study.significance import LEVEL, Comparison
from gpu_aco.study.tables import MISSING, grouped, lowest_in_bold, number


def verdict_tables(
    samples: Samples, by_instance: dict[str, list[Comparison]], overall: list[Comparison]
) -> list[Table]:
    if not overall:
        return []
    tables = [
        _mean_ranks(samples),
        _pairs(samples, by_instance, overall),
        _wins(samples, by_instance),
    ]
    return [table for table in tables if any(table.groups)]


def _mean_ranks(samples: Samples) -> Table:
    ranks, p = significance.mean_ranks(samples)
    caption = "By mean length, over the instances that all algorithms finished. 1 is the best."
    if not math.isnan(p):
        caption += f" Friedman's test gives p = {p:.2g}."
    names = sorted(ranks, key=ranks.__getitem__)
    cells = lowest_in_bold([ranks[name] for name in names], lambda rank: number(rank, 2))
    rows = [list(row) for row in zip(names, cells, strict=True)]
    return Table("Mean ranks", caption, ["Algorithm", "Mean rank"], [rows], 1)


def _pairs(
    samples: Samples, by_instance: dict[str, list[Comparison]], overall: list[Comparison]
) -> Table:
    rows = []
    for pair in overall:
        names = pair.first, pair.second
        leads = significance.mean_leads(samples, *names)
        lower, higher = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
        winners = [
            test.winner for tests in by_instance.values() for test in tests if test[:2] == names
        ]
        rows.append(
            [
                *(Best(name) if name == pair.winner else name for name in names),
                f"{lower} / {len(leads) - lower - higher} / {higher}",
                " / ".join(str(winners.count(name)) for name in (pair.first, None, pair.second)),
                f"{pair.adjusted_p:.2g}",
            ]
        )
    return Table(
        "Pairs of algorithms, over all instances",
        "The instances on which A is better / neither is / B is: by the mean, and by the tests "
        "of the next table. p is from Wilcoxon's signed-rank test of the mean gaps, with Holm's "
        f"correction over the pairs. The winner is in bold where p is below {LEVEL}.",
        ["A", "B", "By mean", "Significantly", "p"],
        [rows],
        2,
    )


def _wins(samples: Samples, by_instance: dict[str, list[Comparison]]) -> Table:
    groups = []
    for instance, tests in by_instance.items():
        beaten: dict[str, list[str]] = {name: [] for name in samples[instance]}
        for test in tests:
            if test.winner is not None:
                beaten[test.winner].append(test.second if test.first_leads else test.first)
        wins = {name: ", ".join(losers) for name, losers in beaten.items() if losers}
        groups.append(grouped(instance, [*wins] or [MISSING], [*wins.values()] or [MISSING]))
    return Table(
        "Significant differences on each instance",
        "Two-sided Mann-Whitney tests of the final lengths, with Holm's correction over an "
        f"instance's pairs, at the level {LEVEL}.",
        ["Instance", "Algorithm", "Finds shorter tours than"],
        groups,
        3,
    )
