"""What a study is made of: its design, its ledger and its findings."""

from typing import TYPE_CHECKING

from replication._support.exports import lazy

if TYPE_CHECKING:
    from replication._support.cache import cached
    from replication.audit.design import Reading, Settings, inferred, left_open, stated, threshold
    from replication.audit.effects import (
        Estimate,
        Evidence,
        Gains,
        Pair,
        Score,
        compare,
        estimated_effect,
        mean_effect,
    )
    from replication.audit.findings import Finding, Findings, rule
    from replication.audit.ledger import Claim, Ledger
    from replication.audit.study import Effect, Outcome, Readings, Study
    from replication.data.source import Source

__all__ = [
    "Claim",
    "Effect",
    "Estimate",
    "Evidence",
    "Finding",
    "Findings",
    "Gains",
    "Ledger",
    "Outcome",
    "Pair",
    "Reading",
    "Readings",
    "Score",
    "Settings",
    "Source",
    "Study",
    "cached",
    "compare",
    "estimated_effect",
    "inferred",
    "left_open",
    "mean_effect",
    "rule",
    "stated",
    "threshold",
]
__getattr__ = lazy(__name__, __file__)
