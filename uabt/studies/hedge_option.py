"""A cliquet, and policies that hedge it. The same code runs on NumPy and on JAX arrays."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from uabt.errors import UsageError
from uabt.numerics.arrays import Array

DAY = 1 / 255
LAYER_SIZES = (3, 16, 16, 1)

Tensor = Any
Layers = Sequence[tuple[Tensor, Tensor]]


@dataclass(frozen=True)
class Cliquet:
    """A call that is struck anew at the spot every ``reset`` days. With one leg it is European.

    ``volatility`` is the hedger's idea of it, and only scales the moneyness.
    """

    days: int
    reset: int
    volatility: float

    def payoff(self, spots: Tensor) -> Tensor:
        """For paths of shape ``[..., days + 1]``."""
        fixings = spots[..., :: self.reset]
        return (fixings[..., 1:] - fixings[..., :-1]).clip(0).sum(axis=-1)

    def state(self, spots: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The day, the spot and the strike that are known when each day's position is taken."""
        days = np.arange(self.days)
        return days, spots[..., :-1], spots[..., days - days % self.reset]

    def deviation(self, day: Tensor) -> Tensor:
        """Of the log spot, from ``day`` to the end of the running leg."""
        return self.volatility * (DAY * (self.reset - day % self.reset)) ** 0.5


def network_position(
    layers: Layers, option: Cliquet, day: Tensor, spot: Tensor, strike: Tensor
) -> Tensor:
    """With no position among its inputs, the network answers for all days at once."""
    xp = spot.__array_namespace__()
    # Scaled moneyness matters more than anything else about the network.
    moneyness = xp.log(spot / strike) / option.deviation(day)
    left = (1 - day % option.reset / option.reset) ** 0.5
    inputs = (
        xp.tanh(moneyness / 2) * 2,
        xp.asarray(2 * left - 1),
        xp.asarray(2 * day / option.days - 1),
    )
    signal = xp.stack(xp.broadcast_arrays(*inputs), axis=-1)
    for weights, bias in layers[:-1]:
        signal = xp.tanh(signal @ weights + bias)
    return (signal @ layers[-1][0] + layers[-1][1])[..., 0]


def flatten(layers: Layers) -> Array:
    return np.concatenate([np.ravel(part) for layer in layers for part in layer], dtype=float)


@dataclass(frozen=True, eq=False)
class Policy:
    """A trained hedge. It needs NumPy alone."""

    option: Cliquet
    parameters: Array

    def position(self, day: ArrayLike, spot: ArrayLike, strike: ArrayLike) -> Array:
        """The shares to hold from ``day``, counted from 0, given the running leg's ``strike``."""
        day, spot, strike = (np.asarray(value, dtype=float) for value in (day, spot, strike))
        if not ((day >= 0) & (day < self.option.days) & (spot > 0) & (strike > 0)).all():
            raise UsageError(
                f"day must lie from 0 to {self.option.days - 1}, and spot and strike above zero.",
                "the strike is the spot on the last reset day.",
            )
        layers, rest = [], self.parameters
        for rows, columns in itertools.pairwise(LAYER_SIZES):
            weights, bias, rest = np.split(rest, [rows * columns, (rows + 1) * columns])
            layers.append((weights.reshape(rows, columns), bias))
        return np.asarray(network_position(layers, self.option, day, spot, strike))[()]
