"""The portfolio problem on sampled models, by plain descent and by CVaR-SGD."""

import jax
import jax.numpy as jnp
import numpy as np
import optax
from sklearn.covariance import ledoit_wolf

from uabt.numerics.arrays import Array
from uabt.sizing.learn.optimiser import cvar_sgd
from uabt.studies.portfolio_problem import Portfolio

CHUNK = 25


def shrunk_covariance(returns: Array) -> Array:
    return np.asarray(ledoit_wolf(returns)[0])


def by_descent(
    problem: Portfolio, key: jax.Array, *, alpha: float, memory: int, steps: int
) -> Array:
    """Autodiff through ``memory`` subsamples held at once, of which CVaR uses only its share."""
    means = jax.vmap(lambda k: _subsample_mean(problem, k))(jax.random.split(key, memory))
    mass = max(alpha * memory, 1.0)
    weights = jnp.clip(mass - jnp.arange(memory), 0, 1) / mass

    def cvar(exposures: jax.Array) -> jax.Array:
        return weights @ jnp.sort(_utility(problem, exposures, means))

    def advance(step: jax.Array, exposures: jax.Array) -> jax.Array:
        moved: jax.Array = exposures + _rate(problem, step) * jax.grad(cvar)(exposures)
        return moved

    return np.asarray(jax.lax.fori_loop(0, steps, advance, _plug_in(problem)), dtype=float)


def by_cvar_sgd(
    problem: Portfolio, key: jax.Array, *, alpha: float, memory: int, steps: int
) -> Array:
    """As many fixed subsamples as give ``memory`` gradients: ``memory / alpha`` of them."""
    ascent = cvar_sgd(
        lambda exposures, k: _utility(problem, exposures, _subsample_mean(problem, k)),
        _plug_in(problem),
        optax.sgd(lambda step: _rate(problem, step)),
        key,
        alpha=alpha,
        models=round(memory / alpha),
        steps=steps,
        chunk=min(CHUNK, memory),
        fixed_models=True,
    )
    return np.asarray(ascent.params, dtype=float)


def _subsample_mean(problem: Portfolio, key: jax.Array) -> jax.Array:
    """The mean of as many draws as were observed. The covariance stays fixed, as in the lemma."""
    noise = jax.random.normal(key, problem.signal.shape)
    mean: jax.Array = jnp.asarray(problem.signal) + noise / problem.observations**0.5
    return mean


def _utility(problem: Portfolio, exposures: jax.Array, means: jax.Array) -> jax.Array:
    return means @ exposures - problem.aversion / 2 * exposures @ exposures


def _rate(problem: Portfolio, step: jax.Array) -> jax.Array:
    """The classic schedule for a strongly concave objective."""
    return 2 / (problem.aversion * (step + 2))


def _plug_in(problem: Portfolio) -> jax.Array:
    return jnp.asarray(problem.signal / problem.aversion)
