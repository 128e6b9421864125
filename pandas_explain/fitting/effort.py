"""How much work each level of effort buys."""

from __future__ import annotations

from typing import NamedTuple

from ..core.search.search import Plan

# Beyond this many columns the sample shrinks, to a quarter at most, to bound the search's memory.
_WIDE = 200
# Many clusters need a larger sample: so many rows for each, up to a cap.
_ROWS_PER_CLUSTER, _MOST_ROWS_FOR_CLUSTERS = 200, 40_000
# Restarts double if k × rows is below the first number, and fall as k rises above the second.
_CHEAP_RESTART, _MANY_CLUSTERS = 30_000, 40
# Local search starts on this share of the sample, but on no fewer rows than this.
_WORKING_SHARE, _LEAST_WORKING_ROWS = 1 / 3, 3000
# Local searches at normal effort, and at most. More of them would each get too few steps.
_RUNS, _MOST_RUNS = 2, 8
# Steps without a gain after which a local search stops: so many per cluster, plus a constant.
_PATIENCE_PER_CLUSTER, _LEAST_PATIENCE = 6, 12
# Budget units for each cut of the tree, set so that a hard table takes about as long as ten runs
# of KMeans. Easy ones stop early.
_WORK_PER_CUT = 55e6
# A large table spends its time on passes over all rows, so its search gets less. The budget is
# multiplied by the sampled share of the rows to this power, but by no less than the second number.
_SAMPLED_POWER, _LEAST_IF_SAMPLED = 0.5, 0.12
# At normal effort, a table over this many times the sample's size gets only this share of the
# sample and the restarts. On overlapping groups the cost rises about 0.2% and the time falls 25%.
_LONG_TABLE, _SHARE_IF_LONG = 10, 0.6
# The budget stops growing at this many cuts. A tree without any still gets a little.
_MOST_CUTS, _SPARE_CUTS = 32, 0.1
# A tiny sample gets this share of the budget, and the share grows with the square root of its rows.
_LEAST_SHARE, _ROWS_FOR_FULL_SHARE = 0.3, 4000


class Effort(NamedTuple):
    """One value of `effort`. `sampled_share` below is the sample's share of the table."""

    #: Work for the search, as a multiple of the normal amount.
    work: float
    #: Restarts for the reference centres.
    restarts: int
    sampled_rows: int

    def sample_size(self, k: int, columns: int) -> int:
        rows = max(self.sampled_rows // 4, self.sampled_rows * _WIDE // max(_WIDE, columns))
        return max(rows, min(_ROWS_PER_CLUSTER * k, _MOST_ROWS_FOR_CLUSTERS))

    def for_table(self, rows: float) -> Effort:
        if rows <= _LONG_TABLE * self.sampled_rows or self.work != 1:
            return self
        restarts, sampled = (
            round(self.restarts * _SHARE_IF_LONG),
            self.sampled_rows * _SHARE_IF_LONG,
        )
        return self._replace(restarts=restarts, sampled_rows=int(sampled))

    def restarts_for(self, k: int, rows: int) -> int:
        """More where they are cheap, and fewer for hundreds of clusters."""
        restarts = self.restarts * (2 if k * rows < _CHEAP_RESTART else 1)
        return max(1, restarts * _MANY_CLUSTERS // max(_MANY_CLUSTERS, k))

    def plan(self, k: int, sampled_share: float) -> Plan:
        """With more work for each cut, improving several trees beats improving one for longer."""
        work = self._work(sampled_share) * min(1, _MOST_CUTS / k)
        return Plan(
            runs=max(1, min(_MOST_RUNS, round(_RUNS * work))),
            rows=max(_LEAST_WORKING_ROWS, int(self.sampled_rows * _WORKING_SHARE)),
            patience=(_LEAST_PATIENCE + _PATIENCE_PER_CLUSTER * k) * self.work**0.5,
        )

    def budget(self, k: int, rows: int, factor: float, sampled_share: float) -> float:
        """The search's work, in the units of `Budget`. Small samples and trees need less.

        `factor` is the objective's `search_work`.
        """
        share = min(1, _LEAST_SHARE + (rows / _ROWS_FOR_FULL_SHARE) ** 0.5)
        cuts = min(k - 1 + _SPARE_CUTS, _MOST_CUTS)
        return self._work(sampled_share) * share * cuts * factor * _WORK_PER_CUT

    def _work(self, sampled_share: float) -> float:
        return float(self.work * max(_LEAST_IF_SAMPLED, sampled_share**_SAMPLED_POWER))


EFFORTS = {
    "fast": Effort(work=0.15, restarts=3, sampled_rows=8_000),
    "normal": Effort(work=1, restarts=8, sampled_rows=24_000),
    "thorough": Effort(work=12, restarts=24, sampled_rows=64_000),
}
