"""The one summary behind every view. Views lay out what it gives, and work nothing out."""

from .summary import Cluster, Summary

__all__ = ["Cluster", "Summary"]
