"""Pools the seeds of each instance and algorithm, and sums up their runs."""

from __future__ import annotations

import math
import statistics
from dataclasses import dataclass, replace
from functools import cached_property

from gpu_aco.problem.fleet.plans import required_unassigned
from gpu_aco.result import Result, Run
from gpu_aco.study.jobs import Job
from gpu_aco.study.records import Record


@dataclass(frozen=True)
class Sample:
    """All runs of one algorithm on one instance."""

    records: list[Record]  # one for each seed
    reference: float  # the best known length, or else the study's shortest

    @cached_property
    def result(self) -> Result:
        results = [record.result for record in self.records]
        return replace(
            results[0],
            runs=[run for result in results for run in result.runs],
            iterations=max(result.iterations for result in results),
            tours_built=sum(result.tours_built for result in results),
            seconds=sum(result.seconds for result in results),
            search_seconds=sum(result.search_seconds for result in results),
        )

    @property
    def lengths(self) -> list[float]:
        return self.result.run_lengths

    @property
    def mean(self) -> float:
        """Infinite if a run found no tour."""
        return statistics.fmean(self.lengths)

    @property
    def deviation(self) -> float:
        has_one = len(self.lengths) > 1 and math.isfinite(self.mean)
        return statistics.stdev(self.lengths) if has_one else math.nan

    @property
    def seconds(self) -> float:
        """A run's share of the time of its batch."""
        return self.result.search_seconds / len(self.lengths)

    def gap(self, length: float) -> float:
        """The percentage by which a length exceeds the reference."""
        if length == self.reference:
            return 0.0
        return 100 * (length - self.reference) / abs(self.reference) if self.reference else math.nan


Samples = dict[str, dict[str, Sample]]  # by instance, then by algorithm or variant


def gather(finished: list[tuple[Job, Record]]) -> Samples:
    grouped: dict[str, dict[str, list[Record]]] = {}
    for job, record in finished:
        grouped.setdefault(job.instance, {}).setdefault(job.label, []).append(record)
    samples: Samples = {}
    for instance, row in grouped.items():
        row = _comparable(row)
        results = [record.result for records in row.values() for record in records]
        reference = results[0].best_known or min(result.length for result in results)
        samples[instance] = {name: Sample(records, reference) for name, records in row.items()}
    return samples


def stops_left_out(result: Result) -> list[int]:
    """How many stops each run leaves unassigned."""
    problem = result.problem
    return [
        len(required_unassigned(problem, run.tour)) if problem.fleet else 0 for run in result.runs
    ]


def _comparable(row: dict[str, list[Record]]) -> dict[str, list[Record]]:
    """A plan that serves fewer stops than another gets an infinite length, so it cannot win."""
    fewest = min(min(stops_left_out(r.result)) for records in row.values() for r in records)

    def masked(record: Record) -> Record:
        counts = zip(record.result.runs, stops_left_out(record.result), strict=True)
        runs = [run if count == fewest else _without_length(run) for run, count in counts]
        return replace(record, result=replace(record.result, runs=runs))

    return {name: [*map(masked, records)] for name, records in row.items()}


def _without_length(run: Run) -> Run:
    history = [step._replace(length=math.inf) for step in run.history]
    return replace(run, length=math.inf, history=history)


def any_result(row: dict[str, Sample]) -> Result:
    return next(iter(row.values())).result


def contestants(samples: Samples) -> list[str]:
    fullest_first = sorted(samples.values(), key=len, reverse=True)
    return list(dict.fromkeys(name for row in fullest_first for name in row))
