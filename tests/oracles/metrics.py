"""Every point metric of a summary, as docs/runs.md defines it."""

import itertools

import numpy as np
import pandas as pd
from scipy import optimize, stats

from tests.oracles import books


def point_metrics(run):
    plug_in = books.statement(run, "plug-in")["net"]
    rows = {label: of_strategy(run, label, plug_in) for label in run.positions}
    table = pd.DataFrame.from_dict(rows, orient="index")
    if "capital" in run.config:
        for name in ("total_pnl", "annual_pnl", "annual_costs", "max_drawdown"):
            table[f"{name}_dollars"] = table[name] * run.config["capital"]
    return table


def of_strategy(run, label, plug_in):
    aversion, periods = run.config["risk_aversion"], books.periods(run)
    account, late = books.statement(run, label), books.statement(run, label, later=1)
    net, held = account["net"], account["position"] != 0
    utility = books.utility(net, aversion)
    control = books.utility(plug_in * net.std() / plug_in.std(), aversion)
    cap = run.config.get("max_leverage", np.inf)
    return {
        "utility": utility,
        "utility_day_later": books.utility(late["net"], aversion),
        "scaled_plug_in_utility": control,
        "annual_utility": utility * periods,
        "edge": utility - control,
        "days_held": held.sum(),
        "hit_rate": (net[held] > 0).mean(),
        "turnover": account["traded"].mean() * periods,
        "mean_leverage": account["leverage"].mean(),
        "max_leverage": account["leverage"].max(),
        "days_capped": np.isclose(account["leverage"], cap, rtol=1e-10).sum(),
        **of_daily_pnl(net, periods),
        **of_the_curve(net.cumsum()),
        **of_costs(account, aversion, periods),
    }


def of_daily_pnl(net, periods):
    downside = (net.clip(upper=0) ** 2).mean() ** 0.5
    # Twenty copies of each day make the worst twentieth a whole number of them.
    tail = np.sort(np.repeat(net.to_numpy(), 20))[: len(net)]
    return {
        "days": len(net),
        "total_pnl": net.sum(),
        "annual_pnl": net.mean() * periods,
        "annual_volatility": net.std() * periods**0.5,
        "sharpe": books.sharpe(net, periods),
        "sortino": net.mean() / downside * periods**0.5 if downside else np.nan,
        "value_at_risk": np.quantile(net, 0.05, method="inverted_cdf"),
        "cvar": tail.mean(),
        "worst_day": net.min(),
        "best_day": net.max(),
        "skew": stats.skew(net) if net.any() else np.nan,
        "excess_kurtosis": stats.kurtosis(net) if net.any() else np.nan,
        "best_five_share": net.nlargest(5).sum() / net.sum() if net.sum() > 0 else np.nan,
    }


def of_the_curve(total):
    fall = total - total.cummax().clip(lower=0)
    spells = [len(list(days)) for is_below, days in itertools.groupby(fall < 0) if is_below]
    return {
        "max_drawdown": fall.min(),
        "drawdown_days": max(spells, default=0),
        "ruin_date": min(total.index[total <= -1].strftime("%Y-%m-%d"), default=""),
    }


def growth(run):
    """A scan has none of these."""
    rows = {label: of_growth(books.value(run, label), run.pnl[label]) for label in run.positions}
    return pd.DataFrame.from_dict(rows, orient="index")


def of_growth(value, net):
    years = (value.index[-1] - value.index[0]).days / 365.25
    cagr, fall = (
        max(value.iloc[-1] / value.iloc[0], 0) ** (1 / years) - 1,
        of_the_curve(net.cumsum()),
    )
    calmar = -cagr / fall["max_drawdown"] if fall["max_drawdown"] else np.nan
    return {"cagr": cagr, "final_value": value.iloc[-1], "calmar": calmar}


def of_costs(account, aversion, periods):
    def break_even(measure):
        def at(cost_bps):
            return measure(books.at_cost(account, cost_bps))

        return optimize.brentq(at, 0, 500) if at(0) > 0 else np.nan

    gross = account["gross"]
    return {
        "gross_utility": books.utility(gross, aversion),
        "gross_sharpe": books.sharpe(gross, periods),
        "gross_annual_pnl": gross.mean() * periods,
        "annual_costs": (gross - account["net"]).mean() * periods,
        "break_even_bps": break_even(np.sum),
        "utility_break_even_bps": break_even(lambda pnl: books.utility(pnl, aversion)),
    }
