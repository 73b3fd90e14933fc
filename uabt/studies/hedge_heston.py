"""Heston paths with no drift, and distributions of Heston models around one."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from uabt.studies.hedge_option import DAY

WIDTHS = {"plug-in": 0.0, "day": 1.0, "wide": 3.0}
"""The test distributions, in units of one day's change in a calibration."""


class Heston(NamedTuple):
    """Each is a number, or an array with a value per path or per model."""

    speed: Any
    level: Any
    vol_of_vol: Any
    correlation: Any
    initial_variance: Any


def perturbed(model: Heston, key: jax.Array, count: int, width: float) -> Heston:
    """Lognormal shocks, and for the correlation a normal one on its inverse tanh."""
    shocks = width * jax.random.normal(key, (5, count))
    return Heston(
        model.speed * jnp.exp(0.15 * shocks[0]),
        model.level * jnp.exp(0.10 * shocks[1]),
        model.vol_of_vol * jnp.exp(0.10 * shocks[2]),
        jnp.tanh(jnp.arctanh(model.correlation) + 0.10 * shocks[3]),
        model.initial_variance * jnp.exp(0.15 * shocks[4]),
    )


def simulate(model: Heston, key: jax.Array, *, paths: int, days: int) -> jax.Array:
    """``[paths, days + 1]`` spots from 1, by log-Euler steps with a truncated variance.

    Each step has a mean of exactly one, so that no hedge can gain on average.
    """
    first, second = jax.random.normal(key, (2, days, paths))
    variance_shocks = model.correlation * first + jnp.sqrt(1 - model.correlation**2) * second

    def advance(variance: jax.Array, shock: jax.Array) -> tuple[jax.Array, jax.Array]:
        used = jnp.maximum(variance, 0)
        drift = model.speed * (model.level - used) * DAY
        return variance + drift + model.vol_of_vol * jnp.sqrt(used * DAY) * shock, used * DAY

    _, variances = jax.lax.scan(advance, model.initial_variance * jnp.ones(paths), variance_shocks)
    logs = jnp.cumsum(jnp.sqrt(variances) * first - variances / 2, axis=0)
    return jnp.exp(jnp.pad(logs, ((1, 0), (0, 0)))).T
