"""Link functions (Newson 2004, Table 1), and the scales on which an effect is stated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from powerspec.stats import Values
from powerspec.stats.distributions import normal_density
from powerspec.stats.ranges import CORRELATION, POSITIVE, PROBABILITY, REAL, Range

Function = Callable[[Values], Values]


@dataclass(frozen=True)
class Link:
    apply: Function
    invert: Function  # NaN where no mean has that value
    slope: Function
    domain: Range


def power_link(exponent: Values) -> Link:
    return Link(
        lambda mean: np.power(mean, exponent),
        lambda eta: np.power(np.where(eta > 0, eta, np.nan), 1 / exponent),
        lambda mean: exponent * np.power(mean, exponent - 1),
        POSITIVE,
    )


LINKS = {
    "identity": Link(lambda mean: mean, lambda eta: eta, lambda mean: 1.0, REAL),
    "log": Link(np.log, np.exp, lambda mean: 1 / mean, POSITIVE),
    "logit": Link(special.logit, special.expit, lambda mean: 1 / (mean * (1 - mean)), PROBABILITY),
    "probit": Link(special.ndtri, special.ndtr, lambda mean: 1 / normal_density(special.ndtri(mean)), PROBABILITY),
    "cloglog": Link(
        lambda mean: np.log(-np.log1p(-mean)),
        lambda eta: -np.expm1(-np.exp(eta)),
        lambda mean: -1 / ((1 - mean) * np.log1p(-mean)),
        PROBABILITY,
    ),
    "arcsine": Link(
        lambda mean: 2 * np.arcsin(np.sqrt(mean)),
        lambda eta: np.where((eta > 0) & (eta < np.pi), np.sin(eta / 2) ** 2, np.nan),
        lambda mean: 1 / np.sqrt(mean * (1 - mean)),
        PROBABILITY,
    ),
    "sqrt": power_link(0.5),
    "inverse": power_link(-1.0),
    "atanh": Link(np.arctanh, np.tanh, lambda mean: 1 / (1 - mean**2), CORRELATION),
}


def is_ratio(link: str) -> bool:
    return link in ("log", "logit")


def effect_scale(link: str) -> Link:
    """Takes an effect on its natural scale to the contrast on the link scale."""
    return LINKS["log" if is_ratio(link) else "atanh" if link == "atanh" else "identity"]
