"""Order lines as one row per customer. Narwhals expressions leave the work to the engine."""

from .customers import rollup

__all__ = ["rollup"]
