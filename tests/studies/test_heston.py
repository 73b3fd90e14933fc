import jax
import numpy as np
import pytest
from scipy import integrate

from uabt.studies.hedge_heston import Heston, simulate
from uabt.studies.hedge_option import Cliquet, Policy, flatten, network_position
from uabt.studies.hedge_training import delta, hedge_gain, new_network

pytestmark = pytest.mark.slow

PAPER, CLIQUET = Heston(1.0, 0.03, 0.2, -0.8, 0.03), Cliquet(120, 40, 0.03**0.5)


def call_price(model, strike, years):
    """Heston's formula, in Lewis's single integral."""
    speed, level, sigma, rho, variance = model

    def integrand(u):
        z = u - 0.5j
        b = speed - 1j * rho * sigma * z
        d = np.sqrt(b * b + sigma**2 * (1j * z + z * z))
        g, decay = (b - d) / (b + d), np.exp(-d * years)
        drift = speed * level * ((b - d) * years - 2 * np.log((1 - g * decay) / (1 - g)))
        exponent = (drift + variance * (b - d) * (1 - decay) / (1 - g * decay)) / sigma**2
        return np.exp(exponent - 1j * u * np.log(strike)).real / (u * u + 0.25)

    return 1 - np.sqrt(strike) / np.pi * integrate.quad(integrand, 0, 300, limit=500)[0]


def is_zero_on_average(sample):
    return abs(np.mean(sample)) < 3.5 * np.std(sample) / len(sample) ** 0.5


@pytest.mark.parametrize("model", [PAPER, Heston(3.0, 0.09, 0.6, 0.4, 0.04)])
def test_call_prices_match_hestons_formula(model):
    assert call_price(PAPER, 1.0, 120 / 255) == pytest.approx(0.04616, abs=1e-5)
    final = np.asarray(simulate(model, jax.random.key(0), paths=100_000, days=120)[:, -1], float)
    for strike in (0.85, 1.0, 1.15):
        assert is_zero_on_average(
            np.maximum(final - strike, 0) - call_price(model, strike, 120 / 255)
        )


@pytest.fixture(scope="module")
def spots():
    return simulate(PAPER, jax.random.key(1), paths=20_000, days=120)


def test_no_hedge_gains_on_average(spots):
    network = network_position(new_network(jax.random.key(2)), CLIQUET, *CLIQUET.state(spots))
    for positions in (delta(CLIQUET, spots), network):
        assert is_zero_on_average(np.asarray(hedge_gain(positions, spots)))


def test_the_benchmarks_leave_the_known_deviations(spots):
    payoff = CLIQUET.payoff(spots)
    assert payoff.std() == pytest.approx(0.0607, rel=0.03)
    assert (hedge_gain(delta(CLIQUET, spots), spots) - payoff).std() == pytest.approx(
        0.01335, rel=0.03
    )


def test_a_saved_policy_answers_as_its_network_did(spots):
    layers, state = new_network(jax.random.key(2)), CLIQUET.state(spots[:5])
    answers = Policy(CLIQUET, flatten(layers)).position(*state)
    np.testing.assert_allclose(answers, network_position(layers, CLIQUET, *state), atol=1e-4)
