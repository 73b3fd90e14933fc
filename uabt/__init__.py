"""Size trades when the model itself is uncertain.

The names in ``__all__`` are the whole public API. They load on first use, which keeps
``uabt --help`` instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from uabt.core.measures import CVaR, Entropic
    from uabt.errors import UabtError
    from uabt.forecast.custom import Forecast, Forecaster
    from uabt.learn.gradient import cvar_gradient
    from uabt.learn.optimiser import cvar_sgd
    from uabt.store.result import Result, load_run
    from uabt.studies.gaussian_theory import gaussian_position, gaussian_value
    from uabt.studies.hedge_policy import load_policy
    from uabt.workflows.api import (
        allocate,
        backtest,
        book,
        compare,
        load_prices,
        next_position,
        scan_pairs,
        sweep_alpha,
    )

__version__ = "0.2.0"

__all__ = [
    "CVaR",
    "Entropic",
    "Forecast",
    "Forecaster",
    "Result",
    "UabtError",
    "allocate",
    "backtest",
    "book",
    "compare",
    "cvar_gradient",
    "cvar_sgd",
    "gaussian_position",
    "gaussian_value",
    "load_policy",
    "load_prices",
    "load_run",
    "next_position",
    "scan_pairs",
    "sweep_alpha",
]

_HOMES = {
    "CVaR": "core.measures",
    "Entropic": "core.measures",
    "Forecast": "forecast.custom",
    "Forecaster": "forecast.custom",
    "Result": "store.result",
    "UabtError": "errors",
    "allocate": "workflows.api",
    "backtest": "workflows.api",
    "book": "workflows.api",
    "compare": "workflows.api",
    "cvar_gradient": "learn.optional",
    "cvar_sgd": "learn.optional",
    "gaussian_position": "studies.gaussian_theory",
    "gaussian_value": "studies.gaussian_theory",
    "load_policy": "studies.hedge_policy",
    "load_prices": "workflows.api",
    "load_run": "store.result",
    "next_position": "workflows.api",
    "scan_pairs": "workflows.api",
    "sweep_alpha": "workflows.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'uabt' has no attribute {name!r}")
    return getattr(import_module(f"uabt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
