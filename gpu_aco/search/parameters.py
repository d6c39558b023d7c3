"""The settings that decide which tours a search builds."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Complete and checked: `defaults.choose_parameters` makes them from a user's options."""

    algorithm: str
    seed: int
    construction: str  # "full" or "patch"
    local_search: str  # "none", "2opt", "3opt" or "lk"
    ants: int  # of one run, in one iteration
    candidates: int  # 0: all nodes
    alpha: float
    beta: float
    rho: float
    ranks: int
    gamma: float
    stagnation: float
    q0: float
    xi: float
    sources: int = 1  # the tours that a run's patch ants work on
    mapping: str = "auto"

    @property
    def originality(self) -> bool:
        return self.algorithm in ("rank-o", "rank-os")

    @property
    def smoothing(self) -> bool:
        return self.algorithm in ("rank-s", "rank-os")
