import jax
import jax.numpy as jnp
import numpy as np
import optax
import pytest
from scipy import integrate, stats

import uabt
from uabt.sizing.gaussian import kappa

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _double_precision():
    with jax.enable_x64(True):
        yield


def portfolio(params, key):
    returns = 0.1 + jax.random.normal(key, (30, len(params["weights"])))
    pnl = returns @ params["weights"] + jnp.tanh(params["rest"][0])
    return -jax.nn.logsumexp(-pnl)


def naive(params, key, count, models):
    def cvar(point):
        scores = jax.vmap(portfolio, (None, 0))(point, jax.random.split(key, models))
        return jnp.sort(scores)[:count].mean()

    return jax.value_and_grad(cvar)(params)


def start(assets=6):
    return {"weights": jnp.linspace(-1, 1, assets), "rest": (jnp.array(0.3),)}


@pytest.mark.parametrize(("alpha", "count"), [(0.0, 1), (0.14, 7), (1.0, 50)])
@pytest.mark.parametrize(("devices", "chunk"), [(1, 4), (2, 3)])
def test_the_gradient_equals_naive_autodiff_on_any_devices(alpha, count, devices, chunk):
    key, chosen = jax.random.key(1), jax.devices("cpu")[:devices]
    assert len(chosen) == devices
    found = uabt.cvar_gradient(
        portfolio, start(), key, alpha=alpha, models=50, chunk=chunk, devices=chosen
    )
    leaves = (jax.tree.leaves(tree) for tree in (found, naive(start(), key, count, 50)))
    for ours, theirs in zip(*leaves, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-10)


def linear(x, key):
    """The best ``x`` is 2 less the mean shortfall of the models that count."""
    return x * (2 + jax.random.normal(key)) - x**2 / 2


def shortfall_of_worst(count, models):
    z = np.linspace(-9, 9, 20_001)
    among_worst = stats.binom.cdf(count - 1, models - 1, stats.norm.cdf(z))
    return -integrate.simpson(z * stats.norm.pdf(z) * among_worst, x=z) * models / count


def test_a_fractional_count_is_drawn_so_that_the_gradient_is_unbiased():
    def gradient(key):
        return uabt.cvar_gradient(lambda x, _: x, 1.0, key, alpha=0.25, models=10)[1]

    counts = 2.5 * jax.lax.map(gradient, jax.random.split(jax.random.PRNGKey(0), 1000))
    assert set(np.round(counts, 9).tolist()) == {2, 3}
    assert counts.mean() == pytest.approx(2.5, abs=0.05)


def working_bytes(function):
    return (
        jax.jit(function)
        .lower(start(503), jax.random.key(0))
        .compile()
        .memory_analysis()
        .temp_size_in_bytes
    )


def test_memory_grows_with_the_models_only_by_scalars_and_keys():
    def ours(models):
        options = {"alpha": 0.15, "models": models, "devices": jax.devices("cpu")[:1]}
        return working_bytes(
            lambda params, key: uabt.cvar_gradient(portfolio, params, key, **options)
        )

    assert ours(5000) - ours(500) <= 64 * 4500
    assert 50 * ours(500) <= working_bytes(lambda params, key: naive(params, key, 75, 500))


def test_the_averaged_iterate_meets_the_theorems_bound_for_the_worst_k_of_m():
    def bounded(x, key):
        return -jnp.abs(x - jax.random.uniform(key) ** 2)

    targets = np.random.default_rng(0).random((100_000, 10)) ** 2

    def worth(x):
        return np.sort(-np.abs(x - targets))[:, :2].mean()

    best = max(map(worth, np.linspace(0.3, 0.55, 26)))
    # B and rho are both one.
    ascent = optax.sgd(lambda step: 1 / jnp.sqrt(step + 1))
    options = {"alpha": 0.2, "models": 10, "project": lambda x: jnp.clip(x, -1, 1)}
    gaps = {
        steps: best
        - worth(
            float(
                uabt.cvar_sgd(
                    bounded, -1.0, ascent, jax.random.key(0), steps=steps, **options
                ).average
            )
        )
        for steps in (16, 256, 2048)
    }
    assert all(gap <= 1 / steps**0.5 for steps, gap in gaps.items())
    assert gaps[2048] < gaps[16]


@pytest.mark.parametrize("joint", [False, True])
def test_the_joint_threshold_removes_the_bias_of_the_worst_k(joint):
    options = {"alpha": 0.1, "models": 10, "steps": 6000, "joint_threshold": joint}
    found = uabt.cvar_sgd(linear, 0.4, optax.sgd(0.005), jax.random.key(0), **options).average
    biased, true = 2 - shortfall_of_worst(1, 10), 2 - kappa(0.1)
    assert biased - true > 0.2
    assert found == pytest.approx(true if joint else biased, abs=0.05)


def test_any_optax_optimiser_works_on_any_pytree():
    optimiser = optax.chain(optax.clip_by_global_norm(1.0), optax.adamw(0.05))
    ascent = uabt.cvar_sgd(
        portfolio, start(), optimiser, jax.random.PRNGKey(0), alpha=0.3, models=20, steps=60
    )
    assert jax.tree.structure(ascent.params) == jax.tree.structure(start())
    assert ascent.values[-10:].mean() > ascent.values[:10].mean() + 0.5


@pytest.mark.parametrize(
    ("objective", "options", "cause"),
    [
        (linear, {"alpha": 1.5}, "alpha must lie"),
        (linear, {"steps": 0}, "steps must be"),
        (lambda x, key: jnp.ones(3) * x, {}, "one number"),
        (lambda x, key: jnp.log(-x), {}, "nan at step 1"),
    ],
)
def test_mistakes_are_named(objective, options, cause):
    defaults = {"alpha": 0.5, "models": 4, "steps": 2}
    with pytest.raises(uabt.UabtError, match=cause):
        uabt.cvar_sgd(objective, 1.0, optax.sgd(0.1), jax.random.key(0), **defaults | options)
