"""CVaR-SGD: stochastic ascent on the worst of many sampled models."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax

from uabt.errors import UabtError, UsageError
from uabt.sizing.learn.ascent import Ascent
from uabt.sizing.learn.gradient import Objective, Params, Passes, typed


class _State(NamedTuple):
    params: Params
    average: Params
    optimiser: Any
    threshold: jax.Array
    spread: jax.Array


def cvar_sgd(
    objective: Objective,
    params: Params,
    optimiser: Any,
    key: jax.Array,
    /,
    *,
    alpha: float,
    models: int,
    steps: int,
    chunk: int = 4,
    joint_threshold: bool = False,
    fixed_models: bool = False,
    project: Callable[[Params], Params] | None = None,
    devices: Sequence[Any] | None = None,
    progress: Callable[[int], None] | None = None,
) -> Ascent:
    """Maximise the CVaR of ``objective(params, key)`` over keys, with any optax ``optimiser``.

    Each of the ``steps`` draws ``models`` keys from ``key``, and ascends on the worst share
    ``alpha`` of them. That targets the mean of the k worst of m, which is a little more optimistic
    than CVaR. ``params`` is the starting point, and any pytree.

    Options
    -------
    chunk = 4
        Models evaluated at once on each device. Larger is faster, and takes more memory.
    joint_threshold = False
        Learn CVaR's threshold too, which removes that optimism.
    fixed_models = False
        Use the same keys at every step.
    project = None
        A function that maps each iterate into the feasible set.
    devices = None
        The devices that share the models. By default all local ones.
    progress = None
        A function that is called with the number of each step done.

    Examples
    --------
    >>> import jax, optax, uabt
    >>> def utility(guess, key):
    ...     return -((guess - jax.random.uniform(key, minval=2.9, maxval=3.1)) ** 2)
    >>> key = jax.random.key(0)
    >>> ascent = uabt.cvar_sgd(utility, 0.0, optax.sgd(0.2), key, alpha=0.5, models=8, steps=20)
    >>> round(float(ascent.params))
    3
    """
    passes, key = Passes(objective, alpha, models, chunk, devices), typed(key)
    if steps < 1 or (joint_threshold and alpha == 0):
        raise UsageError(
            "steps must be at least 1, and a threshold needs alpha above 0.", "raise it."
        )
    rule = optax.with_extra_args_support(optimiser)

    @jax.jit
    def advance(state: _State, step: jax.Array) -> tuple[_State, jax.Array]:
        drawn = jax.random.fold_in(key, step)
        keys = jax.random.split(key if fixed_models else drawn, models)
        scores = passes.scores(state.params, keys)
        count, value, weight = passes.worst_count(drawn), passes.cvar(scores), 1.0
        if joint_threshold:
            state, count = _move_threshold(state, scores, alpha, step)
            weight = passes.mass / (alpha * models)
        ascent = passes.gradient(state.params, keys, scores, count)
        # optax minimises.
        descent = jax.tree.map(lambda leaf: -weight * leaf, ascent)
        updates, memory = rule.update(descent, state.optimiser, state.params, value=-value)
        moved = optax.apply_updates(state.params, updates)
        moved = project(moved) if project else moved
        average = jax.tree.map(
            lambda a, p: (a + (p - a) / step).astype(a.dtype), state.average, moved
        )
        return state._replace(params=moved, average=average, optimiser=memory), value

    params = jax.tree.map(lambda leaf: jnp.asarray(leaf, jnp.result_type(leaf, 0.0)), params)
    state, values = _State(params, params, rule.init(params), jnp.zeros(()), jnp.zeros(())), []
    for step in range(1, steps + 1):
        state, value = advance(state, step)
        values.append(float(value))
        if not np.isfinite(values[-1]):
            raise UabtError(
                f"The objective is {values[-1]} at step {step}.",
                "lower the learning rate, or check the objective for overflow.",
            )
        if progress:
            progress(step)
    return Ascent(state.params, state.average, np.array(values))


def _move_threshold(
    state: _State, scores: jax.Array, alpha: float, step: jax.Array
) -> tuple[_State, jax.Array]:
    """One step on ``t - E[(t - score)+] / alpha``, and how many models lay below ``t`` before it.

    The step is in units of the scores' own spread, so it needs no learning rate.
    """
    threshold = jnp.where(step == 1, jnp.quantile(scores, alpha), state.threshold)
    count = (scores <= threshold).sum() if alpha < 1 else jnp.asarray(len(scores))
    spread = state.spread + (jnp.abs(scores - threshold).mean() - state.spread) / jnp.sqrt(step)
    threshold += spread * (alpha - count / len(scores)) / jnp.sqrt(alpha * step)
    return state._replace(threshold=threshold, spread=spread), count
