"""Size trades when the model itself is uncertain.

Load prices with ``load_prices``. Then ``backtest`` judges a pair, ``allocate`` sizes many assets,
and ``book`` judges your own weights or signals. Each returns a ``Result``, which shows its answer.
``judge`` does so for a track record from elsewhere. ``outlook`` says what to expect of any of
them, and ``orders`` what to trade today.

The names in ``__all__`` are the whole public API. They load on first use, which keeps
``uabt --help`` instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from uabt.api.functions import (
        allocate,
        backtest,
        book,
        compare,
        load_prices,
        load_run,
        next_position,
        scan_pairs,
        sweep_alpha,
    )
    from uabt.api.keywords import (
        AllocateOptions,
        BacktestOptions,
        BookOptions,
        JudgeOptions,
        OrdersOptions,
        OutlookOptions,
        ReconcileOptions,
        ScanOptions,
        SignalOptions,
        SourceOptions,
        SweepOptions,
    )
    from uabt.api.live_functions import orders, reconcile
    from uabt.api.record_functions import judge, outlook
    from uabt.api.result import Result
    from uabt.errors import UabtError, UsageError
    from uabt.live.findings import Orders, Reconciliation
    from uabt.live.next_position import Signal
    from uabt.models.custom import Forecast, Forecaster
    from uabt.sizing.learn.ascent import Ascent
    from uabt.sizing.learn.gradient import cvar_gradient
    from uabt.sizing.learn.optimiser import cvar_sgd
    from uabt.sizing.measures import CVaR, Entropic
    from uabt.studies.gaussian_theory import OutOfSample, gaussian_position, gaussian_value
    from uabt.studies.hedge_option import Policy
    from uabt.studies.hedge_policy import load_policy

__version__ = "0.3.0"

__all__ = [
    "AllocateOptions",
    "Ascent",
    "BacktestOptions",
    "BookOptions",
    "CVaR",
    "Entropic",
    "Forecast",
    "Forecaster",
    "JudgeOptions",
    "Orders",
    "OrdersOptions",
    "OutOfSample",
    "OutlookOptions",
    "Policy",
    "ReconcileOptions",
    "Reconciliation",
    "Result",
    "ScanOptions",
    "Signal",
    "SignalOptions",
    "SourceOptions",
    "SweepOptions",
    "UabtError",
    "UsageError",
    "allocate",
    "backtest",
    "book",
    "compare",
    "cvar_gradient",
    "cvar_sgd",
    "gaussian_position",
    "gaussian_value",
    "judge",
    "load_policy",
    "load_prices",
    "load_run",
    "next_position",
    "orders",
    "outlook",
    "reconcile",
    "scan_pairs",
    "sweep_alpha",
]

_NAMES = {
    "api.functions": """allocate backtest book compare load_prices load_run next_position
        scan_pairs sweep_alpha""",
    "api.live_functions": "orders reconcile",
    "api.record_functions": "judge outlook",
    "api.result": "Result",
    "sizing.measures": "CVaR Entropic",
    "errors": "UabtError UsageError",
    "models.custom": "Forecast Forecaster",
    "sizing.learn.ascent": "Ascent",
    "sizing.learn.optional": "cvar_gradient cvar_sgd",
    "live.next_position": "Signal",
    "live.findings": "Orders Reconciliation",
    "studies.gaussian_theory": "OutOfSample gaussian_position gaussian_value",
    "studies.hedge_option": "Policy",
    "studies.hedge_policy": "load_policy",
    "api.keywords": """AllocateOptions BacktestOptions BookOptions JudgeOptions OrdersOptions
        OutlookOptions ReconcileOptions ScanOptions SignalOptions SourceOptions SweepOptions""",
}
_HOMES = {name: home for home, names in _NAMES.items() for name in names.split()}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'uabt' has no attribute {name!r}")
    return getattr(import_module(f"uabt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
