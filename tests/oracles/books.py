"""A run's books, kept again from its prices and positions with none of uabt's code."""

import numpy as np
import pandas as pd


def utility(pnl, aversion):
    return -np.log(np.mean(np.exp(-aversion * np.asarray(pnl)), axis=-1)) / aversion


def daily_utility(pnl, aversion):
    return (1 - np.exp(-aversion * pnl)) / aversion


def sharpe(pnl, periods):
    return pnl.mean() / pnl.std() * periods**0.5 if pnl.any() else np.nan


def periods(run):
    """The runs here are on exchange days or on weeks."""
    return 52 if run.prices.index.diff().min().days == 7 else 252


def changes(run):
    """What is modelled of each leg."""
    prices = run.prices
    kinds = {"returns": prices.pct_change(), "log": np.log(prices).diff(), "price": prices.diff()}
    return kinds[run.config["spread"]]


def hedge_ratios(run):
    """By the day of the decision."""
    if run.config["hedge_ratio"] != "rolling":
        return pd.Series(run.config["hedge_ratio"], run.pnl.index)
    first, second = (leg for _, leg in changes(run).items())
    past = second.rolling(run.config["window"])
    return (past.cov(first) / past.var()).shift()[run.pnl.index]


def windows(run):
    """A row per day: the changes of the spread that its forecast may see."""
    legs, length = changes(run).to_numpy(), run.config["window"]
    rows = run.prices.index.get_indexer(run.pnl.index)
    pairs = zip(rows, hedge_ratios(run), strict=True)
    return np.array([legs[row - length : row] @ [1, -hedge] for row, hedge in pairs])


def statement(run, label, *, later=0):
    """A broker's daily statement, in shares, for one dollar of capital."""
    config, days = run.config, run.pnl.index
    positions = run.positions[label].shift(later, fill_value=0.0)
    hedges = hedge_ratios(run).shift(config["lag"] + later, fill_value=0.0)
    closes = run.prices[-len(days) - 1 :].to_numpy()
    nights = run.prices.index.diff().days[-len(days) :]
    held, rows = np.zeros(2), []
    for position, hedge, before, after, night in zip(
        positions, hedges, closes[:-1], closes[1:], nights, strict=True
    ):
        shares = position * np.array([1, -hedge]) / (1 if config["spread"] == "price" else before)
        borrow = np.maximum(-shares, 0) @ before * config["borrow_bps"] / 1e4 * night / 360
        gross, traded = shares @ (after - before), abs(shares - held) @ before
        rows.append((position, gross, traded, borrow, abs(shares) @ before))
        held = shares
    books = pd.DataFrame(rows, days, ["position", "gross", "traded", "borrow", "leverage"])
    return books.assign(net=at_cost(books, config["cost_bps"]))


def value(run, label):
    """In dollars, from the opening close. The runs here have no cash rate."""
    net = statement(run, label)["net"]
    total = net.reindex(run.prices.index[-len(net) - 1 :], fill_value=0.0).cumsum()
    return run.config.get("capital", 100_000) * (1 + total)


def at_cost(books, cost_bps):
    return books["gross"] - books["borrow"] - books["traded"] * cost_bps / 1e4
