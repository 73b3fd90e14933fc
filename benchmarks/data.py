"""The prices that benchmarks run on: real ones under UABT_REAL_DATA, or else the sample."""

import datetime as dt
import os
import warnings
from pathlib import Path

import pandas as pd

import uabt
from uabt.commands.backtest.backtest_settings import BacktestSettings
from uabt.commands.inputs.basket_inputs import sized_rule
from uabt.commands.settings.resolve import from_keywords
from uabt.data.spread import build_spread
from uabt.data.windows import Windows
from uabt.runtime import Runtime

REAL = Path(os.environ["UABT_REAL_DATA"]).resolve() if "UABT_REAL_DATA" in os.environ else None
PRICES = [str(REAL / "data" / "prices")] if REAL else []
START, END = ("1983-01-01", "1996-12-31") if REAL else ("1992-01-01", "2005-12-31")
PAPER_FLAGS = ["--pair", "PEP", "KO", "--start", START, "--end", END]
PAPER_FLAGS += [f"--prices={path}" for path in PRICES]

CLASSIC_PAIRS = (
    "PEP/KO XOM/CVX HD/LOW JPM/BAC MRK/PFE PG/CL UNP/NSC CSX/NSC DUK/SO WMT/TGT T/VZ UPS/FDX "
    "V/MA EWA/EWC GLD/GDX"
    if REAL
    else "PEP/KO XOM/CVX JPM/BAC MRK/PFE"
).split()

TUNED_PANELS = [
    "industries_10",
    "industries_30",
    "size_value_25",
    "factors_6",
    "anomalies_50",
    "ftse_64",
    "sp100_74",
    "futures_39",
    "sector_etfs",
    "mixed_etfs",
]
LATER_PANELS = [
    "us_large",
    "adrs",
    "multi_asset_etfs",
    "commodity_etfs",
    "eurostoxx",
    "treasury_zeros",
    "value_prof",
    "size_reversal",
    "intl_factors",
    "trend_ctas",
]
"""Those that played no part in the constants of the pooled sizing."""


def prices_of(pair: str) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return uabt.load_prices(pair.split("/"), prices=PRICES)


def panel(name: str) -> pd.DataFrame:
    """One of the real panels: excess returns, prices or membership."""
    assert REAL is not None
    return pd.read_csv(next(REAL.glob(f"data/panels/{name}.csv*")), index_col=0, parse_dates=True)


def windows_of(pair: str, start: str | None = None, end: str | None = None) -> Windows:
    """The 150-day windows of the P&L days from ``start`` to ``end``."""
    first, last = (dt.date.fromisoformat(day) if day else None for day in (start, end))
    spread, _ = build_spread(
        prices_of(pair), kind="returns", hedge_ratio=1.0, window=150, start=first, end=last
    )
    windows, skipped = spread.windows, spread.burn_in
    return Windows(windows.first[skipped:], windows.second[skipped:], spread.hedge, 150)


def gains(prices: pd.DataFrame, **options: object) -> pd.Series:
    """Each strategy's gain after risk in % a year, without a whole backtest's tests and audit."""
    settings = from_keywords(BacktestSettings, options)
    run = sized_rule(prices, settings, Runtime()).run()
    utility = uabt.Entropic(settings.risk_aversion)
    daily = {label: float(utility(account.pnl)) for label, account in run.accounts.items()}
    return 100 * run.periods * pd.Series(daily)
