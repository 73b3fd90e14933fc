"""Trains neural hedges to minimise the standard deviation of P&L, and tries them on test models."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import optax

from uabt.numerics.arrays import Array
from uabt.sizing.learn.optimiser import cvar_sgd
from uabt.studies.hedge_heston import Heston, perturbed, simulate
from uabt.studies.hedge_option import LAYER_SIZES, Cliquet, Layers, network_position

BATCH = 256
"""Paths whose gradient enters each step, whatever the strategy."""
PATH_GROUPS = 16


def hedge_gain(positions: jax.Array, spots: jax.Array) -> jax.Array:
    """Each position earns the move that follows it."""
    return (positions * jnp.diff(spots, axis=-1)).sum(axis=-1)


def delta(option: Cliquet, spots: jax.Array) -> jax.Array:
    """The Black-Scholes delta of the running leg."""
    day, spot, strike = option.state(spots)
    deviation = option.deviation(day)
    return jax.scipy.special.ndtr(jnp.log(spot / strike) / deviation + deviation / 2)


def new_network(key: jax.Array) -> Layers:
    shapes = list(itertools.pairwise(LAYER_SIZES))
    return [
        (jax.random.normal(part, shape) / shape[0] ** 0.5, jnp.zeros(shape[1]))
        for part, shape in zip(jax.random.split(key, len(shapes)), shapes, strict=True)
    ]


@dataclass(frozen=True)
class Trainer:
    option: Cliquet
    model: Heston
    steps: int
    progress: Callable[[int], None]

    def train(
        self, layers: Layers, key: jax.Array, *, rate: float, size: int, alpha: float, width: float
    ) -> Layers:
        """Ascend on the worst share ``alpha`` of subsamples of ``size`` paths.

        With a ``width``, each path comes from its own test model, which gives their mixture.
        """

        def utility(point: Layers, key: jax.Array) -> jax.Array:
            for_models, for_paths = jax.random.split(key)
            model = perturbed(self.model, for_models, size, width) if width else self.model
            spots = simulate(model, for_paths, paths=size, days=self.option.days)
            held = network_position(point, self.option, *self.option.state(spots))
            pnl: jax.Array = hedge_gain(held, spots) - self.option.payoff(spots)
            return -pnl.std(ddof=1)

        worst = max(BATCH // size, 1)
        adam = optax.adam(optax.cosine_decay_schedule(rate, self.steps))
        trained: Layers = cvar_sgd(
            utility,
            layers,
            adam,
            key,
            alpha=alpha,
            models=round(worst / alpha),
            steps=self.steps,
            chunk=worst,
            progress=self.progress,
        ).params
        return trained


def pnl_moments(
    option: Cliquet, networks: Sequence[Layers], model: Heston, key: jax.Array, paths: int
) -> Array:
    """``[hedges, 2, groups]``: the mean P&L and mean square in each group of one model's paths.

    The hedges are none, delta, and then the networks. One key gives all models the same shocks.
    """
    stacked = jax.tree.map(lambda *leaves: jnp.stack(leaves), *networks)
    return np.asarray(_pnl_moments(option, stacked, model, key, paths // PATH_GROUPS), dtype=float)


@partial(jax.jit, static_argnums=(0, 4))
def _pnl_moments(
    option: Cliquet, stacked: Layers, model: Heston, key: jax.Array, paths: int
) -> jax.Array:
    def of_group(key: jax.Array) -> jax.Array:
        spots = simulate(model, key, paths=paths, days=option.days)
        learned = jax.lax.map(
            lambda layers: hedge_gain(
                network_position(layers, option, *option.state(spots)), spots
            ),
            stacked,
        )
        gains = jnp.vstack([jnp.zeros(paths), hedge_gain(delta(option, spots), spots), learned])
        pnl = gains - option.payoff(spots)
        return jnp.stack([pnl.mean(axis=1), (pnl**2).mean(axis=1)], axis=1)

    return jnp.moveaxis(jax.lax.map(of_group, jax.random.split(key, PATH_GROUPS)), 0, -1)
