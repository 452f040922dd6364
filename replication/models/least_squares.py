"""Least squares over many windows, at a cost that does not grow with their length."""

import numpy as np

from replication._support.compiled import jit

COLLINEAR = 1e-11


@jit(inline="always")
def _add_row(moments: np.ndarray, row: np.ndarray, total: np.ndarray) -> None:
    for i in range(len(row)):
        for j in range(i + 1):
            total[i, j] = moments[i, j] + row[i] * row[j]


@jit
def _solve(moments: np.ndarray, slopes: np.ndarray) -> None:
    """Solve the normal equations by Cholesky's method, in place; the outcome's moments are the last row.

    A regressor that the earlier ones explain to within ``COLLINEAR`` gets a slope of zero.
    """
    k = len(slopes)
    for j in range(k):
        whole = moments[j, j]
        for i in range(j, k + 1):
            for m in range(j):
                moments[i, j] -= moments[i, m] * moments[j, m]
        weight = 1 / np.sqrt(moments[j, j]) if moments[j, j] > COLLINEAR * whole else 0.0
        for i in range(j, k + 1):
            moments[i, j] *= weight
    for j in range(k - 1, -1, -1):
        rest = moments[k, j]
        for i in range(j + 1, k):
            rest -= moments[i, j] * slopes[i]
        slopes[j] = rest / moments[j, j] if moments[j, j] > 0 else 0.0


@jit
def window_regressions(
    rows: np.ndarray, starts: np.ndarray, stops: np.ndarray, least: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Regress the last column of ``rows`` on the others in each window.

    Returns the coefficients, the outcome's mean (if the first column is ones) and minimum, and the
    residual variance; NaN where a window has fewer than ``least`` rows, which must exceed the number of
    regressors. ``starts`` and ``stops`` must not decrease.

    A window is an older part, whose sums were stored for every start, and a newer part that grows.
    Nothing is ever subtracted, so an outlier leaves no rounding error behind when it drops out.
    """
    k = rows.shape[1] - 1
    slopes = np.full((len(starts), k), np.nan)
    means, minima = np.full(len(starts), np.nan), np.full(len(starts), np.nan)
    variances = np.full(len(starts), np.nan)
    longest = (stops - starts).max()
    older, older_min = np.zeros((longest + 1, k + 1, k + 1)), np.full(longest + 1, np.inf)
    newer, newer_min = np.zeros((k + 1, k + 1)), np.inf
    moments = np.empty((k + 1, k + 1))
    split = reached = 0
    for w in range(len(starts)):
        start, stop = starts[w], stops[w]
        if start > split:
            for back in range(1, stop - start + 1):
                _add_row(older[back - 1], rows[stop - back], older[back])
                older_min[back] = min(older_min[back - 1], rows[stop - back, k])
            split = reached = stop
            newer[:], newer_min = 0.0, np.inf
        for t in range(reached, stop):
            _add_row(newer, rows[t], newer)
            newer_min = min(newer_min, rows[t, k])
        reached = stop
        if stop - start >= least:
            for i in range(k + 1):
                for j in range(i + 1):
                    moments[i, j] = older[split - start, i, j] + newer[i, j]
            means[w], minima[w] = moments[k, 0] / (stop - start), min(older_min[split - start], newer_min)
            _solve(moments, slopes[w])
            unexplained, freedom = moments[k, k], stop - start
            for j in range(k):
                unexplained -= moments[k, j] ** 2
                freedom -= moments[j, j] > 0
            variances[w] = max(unexplained, 0.0) / freedom
    return slopes, means, minima, variances


def trailing_means(values: np.ndarray, window: int) -> np.ndarray:
    """The mean of each value and the ``window - 1`` before it, also without subtracting.

    The values are cut into stretches of ``window``. A mean spans the end of one and the start of the next.
    """
    if window == 1:
        return values
    stretches = np.append(values, np.zeros(window - len(values) % window)).reshape(-1, window)
    sums = stretches[:-1, ::-1].cumsum(axis=1)[:, ::-1]
    sums[:, 1:] += stretches[1:, :-1].cumsum(axis=1)
    return np.append(np.full(window - 1, np.nan), sums / window)[: len(values)]
