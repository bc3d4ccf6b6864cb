"""The distributions, against mpmath's arbitrary precision."""

import mpmath as mp
import numpy as np
import pytest

from powerspec.stats import distributions as d


@pytest.fixture(autouse=True)
def precise_and_quiet():
    with mp.workdps(30), np.errstate(all="ignore"):
        yield


def over_chi(function, df, breaks=()):
    """E function(S), for S² = χ²/df."""
    half = mp.mpf(df) / 2
    constant = mp.log(2) + half * mp.log(half) - mp.loggamma(half)
    points = {0, *(1 + k / np.sqrt(2 * df) for k in (-12, -6, -3, 0, 3, 6, 14)), *breaks}
    points = sorted(point for point in points if point >= 0)
    return float(mp.quad(lambda s: function(s) * mp.exp(constant + (df - 1) * mp.log(s) - half * s * s), points))


@pytest.mark.parametrize("df", [1, 2.5, 30, 241, 3000, 1e6])
@pytest.mark.parametrize("tail", [0.3, 0.025, 1e-6, 1e-30])
def test_t_quantile_keeps_a_small_tail(df, tail):
    t = mp.mpf(float(d.upper_quantile(tail, np.float64(df))))
    assert float(mp.betainc(df / 2, 0.5, 0, df / (df + t * t), regularized=True) / 2) == pytest.approx(
        tail, rel=1e-9, abs=0
    )


@pytest.mark.parametrize(
    ("critical", "df", "shift"),
    [
        (12.7, 1, 9.8),
        (4.3, 2.2, 1),
        (2.05, 28.5, 3),  # the edges of the three quadratures follow
        (2, 101, 0),
        (2, 401, 3.3),
        (5.5, 210, 6),
        (1.96, 1e6, 2.8),
        (2, 50, -4),
        (1.96, 36949.5, 38.56),  # where SciPy's nctdtr gives NaN
        (1.96, 36949.5, -38.56),
        (3e5, 1.1, 3e5),  # and where its series does not converge
        (-0.5, 7, 0.2),
    ],
)
def test_noncentral_t(critical, df, shift):
    breaks = [(shift + k) / critical for k in (-9, -3, 0, 3, 9) if 0 < (shift + k) / critical < 20]
    exact = over_chi(lambda s: mp.ncdf(shift - critical * s), df, breaks)
    assert d.noncentral_t_above(critical, df, shift) == pytest.approx(exact, rel=1e-8, abs=1e-15)


def test_noncentral_t_is_never_nan():
    rng = np.random.default_rng(1)
    df, shift = 10 ** rng.uniform(0, 6, 20_000), rng.uniform(-45, 45, 20_000)
    chance = d.noncentral_t_above(d.upper_quantile(0.025, df), df, shift)
    assert np.all((chance >= 0) & (chance <= 1))


@pytest.mark.parametrize(
    ("critical", "df", "a", "b"), [(1.81, 10, 1.4, 2.3), (6.3, 1, 9, 12), (2.9, 2, 1, 1), (1.65, 5000, 3, 3.1)]
)
def test_two_one_sided_tests(critical, df, a, b):
    def both(s):
        return max(mp.ncdf(a - critical * s) + mp.ncdf(b - critical * s) - 1, 0)

    exact = over_chi(both, df, [(a + b) / 2 / critical])
    assert d.both_t_tests_reject(np.float64(critical), np.float64(df), a, b) == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize(
    ("alpha", "between", "within", "shift"), [(0.05, 2, 12, 8), (1e-9, 5, 400, 60), (0.01, 3, 2, 1)]
)
def test_noncentral_f(alpha, between, within, shift):
    critical = float(d.f_critical(alpha, between, within))
    rest = mp.mpf(within) / (within + between * critical)

    def above(extra):
        return mp.betainc(within / 2, between / 2 + extra, 0, rest, regularized=True)

    assert float(above(0)) == pytest.approx(alpha, rel=1e-9)
    exact = sum(mp.exp(-shift / 2) * mp.mpf(shift / 2) ** j / mp.factorial(j) * above(j) for j in range(120))
    assert d.noncentral_f_above(critical, between, within, shift) == pytest.approx(float(exact), abs=1e-10)
