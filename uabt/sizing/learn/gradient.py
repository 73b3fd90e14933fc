"""The gradient of CVaR over sampled models, in the memory of a few of them.

A model is a random key. The first pass scores every key and keeps only the scores. The second
regenerates the worst models from their keys, and adds up one gradient.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.sharding import Mesh, PartitionSpec

from uabt.errors import UsageError

Params = Any
"""Any pytree of floating-point arrays."""

Objective = Callable[[Params, jax.Array], jax.Array]
"""The utility of the parameters under the model that a key generates. Higher is better."""

_AXIS = "models"


@dataclass(frozen=True)
class Passes:
    """The two passes over ``models`` keys, ``chunk`` at a time on each device."""

    objective: Objective
    alpha: float
    models: int
    chunk: int
    devices: Sequence[Any] | None

    def __post_init__(self) -> None:
        if not 0 <= self.alpha <= 1 or self.models < 1 or self.chunk < 1:
            raise UsageError(
                "alpha must lie between 0 and 1, and models and chunk must be at least 1.",
                f"they are {self.alpha}, {self.models} and {self.chunk}.",
            )

    @property
    def mass(self) -> float:
        """How many models CVaR averages. It is whole where only rounding says otherwise."""
        return max(round(self.alpha * self.models, 9), 1.0)

    def worst_count(self, key: jax.Array) -> jax.Array:
        """A whole number whose mean is ``mass``."""
        whole, part = divmod(self.mass, 1)
        return int(whole) + jax.random.bernoulli(jax.random.fold_in(key, self.models), part)

    def scores(self, params: Params, keys: jax.Array) -> jax.Array:
        def on_device(params: Params, chunks: jax.Array) -> Any:
            return jax.lax.map(lambda chunk: self._values(params, chunk[0])[None], chunks)

        dealt = PartitionSpec(None, _AXIS)
        scores = self._sharded(on_device, (PartitionSpec(), dealt), dealt)(params, self._deal(keys))
        flat: jax.Array = scores.reshape(-1)[: self.models]
        return flat

    def gradient(
        self, params: Params, keys: jax.Array, scores: jax.Array, count: jax.Array
    ) -> Params:
        """The summed gradient of the ``count`` worst models, over ``mass``."""
        chunks = self._deal(keys[jnp.argsort(scores)])
        chosen = (jnp.arange(chunks.size) < count).reshape(chunks.shape)
        rounds = -(-count // (chunks.size // len(chunks)))

        def on_device(
            params: Params, chunks: jax.Array, chosen: jax.Array, rounds: jax.Array
        ) -> Params:
            def add(row: int, total: Params) -> Params:
                def utility(point: Params) -> jax.Array:
                    return jnp.where(chosen[row, 0], self._values(point, chunks[row, 0]), 0).sum()

                return jax.tree.map(jnp.add, total, jax.grad(utility)(params))

            total = jax.lax.fori_loop(0, rounds, add, jax.tree.map(jnp.zeros_like, params))
            return jax.tree.map(lambda leaf: jax.lax.psum(leaf, _AXIS) / self.mass, total)

        whole, dealt = PartitionSpec(), PartitionSpec(None, _AXIS)
        return self._sharded(on_device, (whole, dealt, dealt, whole), whole)(
            params, chunks, chosen, rounds
        )

    def cvar(self, scores: jax.Array) -> jax.Array:
        weights = jnp.clip(self.mass - jnp.arange(self.models), 0, 1)
        return (weights * jnp.sort(scores)).sum() / self.mass

    def _values(self, params: Params, keys: jax.Array) -> jax.Array:
        values = jax.vmap(self.objective, in_axes=(None, 0))(params, keys)
        if jnp.shape(values) != keys.shape:
            raise UsageError("The objective must return one number.", "sum or average its result.")
        return values

    @cached_property
    def _mesh(self) -> Mesh:
        return Mesh(np.array(self.devices or jax.local_devices()), (_AXIS,))

    def _deal(self, keys: jax.Array) -> jax.Array:
        """``[rounds, devices, chunk]``, filled up with repeats. All devices share the worst."""
        shape = (self._mesh.size, min(self.chunk, self.models))
        places = np.arange(self.models + -self.models % (shape[0] * shape[1])) % self.models
        return keys[places].reshape(-1, *shape)

    def _sharded(
        self, function: Callable[..., Any], inputs: Any, output: Any
    ) -> Callable[..., Any]:
        return jax.shard_map(
            function, mesh=self._mesh, in_specs=inputs, out_specs=output, check_vma=False
        )


def cvar_gradient(
    objective: Objective,
    params: Params,
    key: jax.Array,
    /,
    *,
    alpha: float,
    models: int,
    chunk: int = 4,
    devices: Sequence[Any] | None = None,
) -> tuple[jax.Array, Params]:
    """The CVaR of ``objective`` over ``jax.random.split(key, models)``, and its gradient.

    ``objective(params, key)`` returns one number, and higher is better. ``alpha`` is the share of
    the ``models`` that count, from the worst up. Where ``alpha * models`` is fractional, the last
    counts at random, which leaves the gradient unbiased. It can be used inside ``jax.jit``.

    Options
    -------
    chunk = 4
        Models evaluated at once on each device. Larger is faster, and takes more memory.
    devices = None
        The devices that share the models. By default all local ones.

    Examples
    --------
    >>> import jax, uabt
    >>> def profit(stake, key):
    ...     return stake * jax.random.normal(key)
    >>> value, slope = uabt.cvar_gradient(profit, 1.0, jax.random.key(0), alpha=0.25, models=16)
    >>> bool(value < 0 and slope < 0)
    True
    """
    passes, key = Passes(objective, alpha, models, chunk, devices), typed(key)
    keys = jax.random.split(key, models)
    scores = passes.scores(params, keys)
    return passes.cvar(scores), passes.gradient(params, keys, scores, passes.worst_count(key))


def typed(key: jax.Array) -> jax.Array:
    """A key as one array element, even if it came from ``jax.random.PRNGKey``."""
    is_typed = jnp.issubdtype(key.dtype, jax.dtypes.prng_key)
    return key if is_typed else jax.random.wrap_key_data(key)
