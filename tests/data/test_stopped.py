import numpy as np

from uabt.data.quotes import STILL_ROWS, stopped


def test_a_price_has_stopped_while_its_latest_quotes_are_all_the_same():
    random = np.random.default_rng(0)
    closes = 1.0 + (random.random((120, 30)) < 0.1).cumsum(axis=0)
    closes[random.random(closes.shape) < np.linspace(0, 1, 30)] = np.nan
    found = stopped(closes)
    assert found.any()
    for row, asset in np.ndindex(closes.shape):
        known = closes[: row + 1, asset]
        latest = known[~np.isnan(known)][-STILL_ROWS - 1 :]
        assert found[row, asset] == (len(latest) > STILL_ROWS and len(set(latest)) == 1)
