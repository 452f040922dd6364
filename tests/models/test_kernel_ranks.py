import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from replication.errors import InputError
from replication.models.kernel import expanding_scores, normal_scores

TIED = pd.DataFrame(np.random.default_rng(0).integers(0, 15, (41, 2)).astype(float))


def plain_scores(values, rule):
    rank, n = (values[None] <= values[:, None]).sum(axis=1), len(values)
    return norm.ppf(rank / (n + 1) if rule == "weibull" else (rank - 0.5) / n)


@pytest.mark.parametrize("rule", ["weibull", "hazen"])
def test_every_form_follows_the_definition_with_ties(rule):
    values = TIED.to_numpy()
    assert np.allclose(normal_scores(TIED, ranks="sample", rule=rule), plain_scores(values, rule))
    frozen = normal_scores(TIED, rule=rule)
    for day, scores in enumerate(expanding_scores(values.T.copy(), rule)):
        expected = plain_scores(values[: day + 1], rule)
        assert np.allclose(scores[:, : day + 1].T, expected)
        assert np.allclose(frozen.iloc[day], expected[-1])


def test_an_incomplete_row_is_neither_scored_nor_counted():
    gappy = TIED.copy()
    gappy.iloc[3, 0] = np.nan
    scores = normal_scores(gappy, ranks="sample")
    assert scores.iloc[3].isna().all()
    assert scores.dropna().equals(normal_scores(TIED.drop(3), ranks="sample"))


@pytest.mark.parametrize("options", [{"ranks": "all"}, {"rule": "blom"}])
def test_unknown_options_are_refused(options):
    with pytest.raises(InputError, match="must be"):
        normal_scores(TIED, **options)
