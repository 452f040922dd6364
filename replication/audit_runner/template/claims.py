"""Results into verdicts on the paper's lesser claims."""

from collections.abc import Iterator

from replication.audit import Claim

from .findings import headline
from .results import Results


def decide(results: Results) -> Iterator[Claim]:
    gamma, persistence = headline(results), results.fit.persistence
    yield Claim(
        "leverage",
        "Section 3",
        "Falls raise volatility more than rises do.",
        holds=gamma.low > 0,
        value=gamma.value,
        evidence=f"Gamma is {gamma.value:.3f}, with a 95% interval from {gamma.low:.3f} to {gamma.high:.3f}.",
    )
    yield Claim(
        "persistent",
        "Section 3",
        "Shocks to the variance die out slowly.",
        holds=persistence > results.design.persistent,
        value=persistence,
        evidence=f"The persistence is {persistence:.3f}.",
    )
