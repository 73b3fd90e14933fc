"""None stands for a default, and True for no number."""

import pytest

import uabt
from tests import simulate

PRICES = simulate.universe(3, 600)


def allocation(**options):
    return uabt.allocate(PRICES, **{"strategies": "plug-in", "risk_aversion": 0.05} | options)


def cap_warnings(warnings):
    return [warning for warning in warnings if "default cap" in warning]


@pytest.mark.parametrize("options", [{}, {"max_leverage": None}])
def test_the_default_cap_holds_and_says_how_to_lift_it(options):
    result = allocation(**options)
    assert result.weights["plug-in"].abs().sum(axis=1).max() == pytest.approx(2)
    (warning,) = cap_warnings(result.warnings)
    assert warning.startswith("plug-in met the default cap on leverage, 2,")
    assert warning.endswith('max_leverage="none".')
    assert cap_warnings(result.manifest["warnings"])[0].endswith("--max-leverage none.")
    assert allocation(max_leverage="none").weights["plug-in"].abs().sum(axis=1).max() > 3


@pytest.mark.parametrize("options", [{"max_leverage": 2}, {"risk_aversion": 1000}])
def test_a_cap_that_was_chosen_or_never_binds_gets_no_warning(options):
    assert not cap_warnings(allocation(**options).warnings)


def test_true_is_no_number_of_workers():
    with pytest.raises(uabt.UsageError, match="workers should be"):
        allocation(workers=True)


def test_true_is_no_value_to_vary_a_number_over():
    with pytest.raises(uabt.UsageError, match=r"lag.*[Tt]rue"):
        uabt.compare(allocation(), vary={"lag": [0, True]})
