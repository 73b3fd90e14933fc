import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch import arch_model
from scipy import stats

from tests.oracles import books, garch, runs


def pnl(run):
    return pd.DataFrame({label: books.statement(run, label)["net"] for label in run.positions})


def account(run):
    return pd.DataFrame({label: books.value(run, label) for label in run.positions})


def years(run):
    aversion, periods = run.config["risk_aversion"], books.periods(run)
    rows = [
        (label, year, net.sum(), books.utility(net, aversion), books.sharpe(net, periods), len(net))
        for label, daily in run.pnl.items()
        for year, net in daily.groupby(daily.index.year)
    ]
    return pd.DataFrame(rows, columns=["strategy", "year", "pnl", "utility", "sharpe", "days"])


def costs(run):
    aversion, periods, rows = run.config["risk_aversion"], books.periods(run), []
    for label in run.positions:
        account = books.statement(run, label)
        for cost in sorted({0, 0.5, 1, 2, 5, 10, 20, run.config["cost_bps"]}):
            net = books.at_cost(account, cost)
            figures = books.utility(net, aversion), books.sharpe(net, periods), net.mean() * periods
            rows.append((label, cost, *figures))
    return pd.DataFrame(rows, columns=["strategy", "cost_bps", "utility", "sharpe", "annual_pnl"])


def forecasts(run):
    """All that follows from the fitted parameters, whose own test is further down."""
    table, windows = run.forecasts[garch.PARAMETERS], books.windows(run)
    residuals, variances, mean, variance = garch.filtered(windows, table)
    loglik = stats.norm.logpdf(residuals, scale=variances**0.5).sum(axis=0)
    floor, hedge = 0.05 * windows.var(axis=1), books.hedge_ratios(run)
    legs = books.changes(run).loc[table.index]
    return table.assign(
        spread=legs.iloc[:, 0] - hedge * legs.iloc[:, 1],
        mean=mean,
        variance=np.maximum(variance, floor),
        loglik=loglik,
        status=np.where(variance < floor, "floored", "ok"),
        hedge_ratio=hedge,
    )


def kalman(run):
    length, variances = run.config["window"], books.windows(run).var(axis=1)
    floors, table = {"omega": 0.01 * variances, "arch": 0.01, "garch": 0.01}, {}
    noises = {"const": variances / (length - 1), "ar": 1 / (length - 1)}
    for name in garch.PARAMETERS:
        fits = run.forecasts[name].to_numpy()
        observed = np.log(np.maximum(fits, floors[name])) if name in floors else fits
        noise = np.broadcast_to(noises.get(name, 0.25), len(fits))
        states = [(observed[0], noise[0])]
        for value, error in zip(observed[1:], noise[1:], strict=True):
            mean, prior = states[-1][0], states[-1][1] + 2 * error / length
            posterior = 1 / (1 / prior + 1 / error)
            states.append((posterior * (mean / prior + value / error), posterior))
        means, posteriors = np.transpose(states)
        for suffix, deviations in {"": 0, "_low": -1.645, "_high": 1.645}.items():
            edge = means + deviations * np.sqrt(posteriors + noise)
            table[name + suffix] = np.exp(edge) if name in floors else edge
    return pd.DataFrame(table, run.pnl.index)


def trust(run):
    known = run.config["risk_aversion"] * run.pnl["plug-in"].shift(fill_value=0.0)
    total, squares, kappa = known.cumsum(), (known**2).cumsum(), stats.norm.pdf(0) / 0.5
    return ((total - kappa * squares**0.5) / (squares + 5)).clip(0, 1).to_frame("calibrated")


def levels(run):
    """Flat has no level."""
    table, alphas = {}, run.config["alphas"]
    for family in ("subsample-cvar", "kalman-cvar"):
        records = run.pnl[["flat", *(f"{family}:{alpha}" for alpha in alphas)]].to_numpy().T
        best = [
            books.utility(records[:, :day], run.config["risk_aversion"]).argmax()
            for day in range(252, len(run.pnl))
        ]
        table[f"{family}:auto"] = np.array([np.nan, *alphas])[[0] * 252 + best]
    return pd.DataFrame(table, run.pnl.index)


def exposures(run):
    """Against equal weights on the two legs."""
    market, periods = run.prices.pct_change().mean(axis=1)[run.pnl.index], books.periods(run)
    newey_west = {"maxlags": int(4 * (len(market) / 100) ** (2 / 9))}
    rows = {}
    for label, net in run.pnl.items():
        fit = sm.OLS(net, sm.add_constant(market.to_numpy())).fit("pinv", "HAC", newey_west)
        (alpha, beta), errors = fit.params, fit.bse.to_numpy()
        with np.errstate(invalid="ignore"):
            tests = [fit.pvalues.iloc[0], fit.rsquared] if net.any() else [np.nan, np.nan]
        rows[label] = {
            "annual_alpha": periods * alpha,
            "alpha_p_value": tests[0],
            "r_squared": tests[1],
            "beta_market": beta,
            "alpha_error": periods * errors[0],
            "error_market": errors[1],
            "annual_from_factors": periods * beta * market.mean(),
            "observations": len(net),
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("strategy")


ORACLES = {
    table.__name__: table
    for table in (pnl, account, years, costs, forecasts, kalman, trust, levels, exposures)
}


@runs.each_run
def test_every_table_has_an_oracle(run):
    assert set(run.tables) <= {*ORACLES, "summary", "positions", "prices"}


@pytest.mark.parametrize(
    ("run", "name"),
    [
        (run, name)
        for run in (runs.costly, runs.losing, runs.sweep)
        for name in ORACLES
        if name != "levels" or run is runs.sweep
    ],
    indirect=["run"],
)
def test_a_table_equals_its_oracle(run, name):
    found, expected = run.tables[name], ORACLES[name](run)
    assert set(found) == set(expected), "each column needs an oracle"
    assert len(expected.drop_duplicates()) > 2
    pd.testing.assert_frame_equal(found, expected[found.columns], rtol=1e-7, atol=1e-12)


@runs.each_run
def test_the_parameters_are_as_likely_as_archs(run):
    for window, loglik in zip(books.windows(run)[::80], run.forecasts["loglik"][::80], strict=True):
        scale = window.std()
        fit = arch_model(window / scale, mean="AR", lags=1).fit(disp="off", show_warning=False)
        assert loglik >= fit.loglikelihood - fit.nobs * np.log(scale) - 1e-3
