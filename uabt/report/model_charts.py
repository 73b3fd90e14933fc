"""Charts of a pair's or a basket's spread and of the models fitted to it."""

import numpy as np

from uabt.models.fits import PARAMETERS
from uabt.report.columns import period_of
from uabt.report.figures import GREY, Figure, axis, band, colour, line, log_axis
from uabt.report.page import Part, Section, Table
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

STATUS_MEANINGS = {
    "ok": "The fit was used as it came.",
    "floored": "Its variance was raised to 5% of the window's.",
    "unconverged": "arch's optimiser gave up before it settled, and its last fit was used.",
    "fallback": "The fit was not credible, so no position was taken.",
    "stale": "The spread or one of its legs had stopped moving, so no position was taken.",
    "no-variance": "The window was constant, so no position was taken.",
    "rounding": "The spread was only the rounding of its prices, so no position was taken.",
}
PARAMETER_MEANINGS = dict(
    zip(
        PARAMETERS,
        (
            "The constant in the forecast change.",
            "The share of the last change that is expected again.",
            "The constant in the forecast variance.",
            "The weight of the last surprise in the variance.",
            "The weight of the last variance in the next.",
        ),
        strict=True,
    )
)


def model_sections(result: Result) -> list[Section]:
    if not RunKind.of(result).is_spread:
        return []
    sections = [
        Section("The spread", [_prices(result), _spread(result)], side_by_side=True),
        Section("Fit diagnostics", _diagnostics(result), side_by_side=True),
    ]
    if "kalman" in result.tables:
        charts = [_kalman(result, name) for name in PARAMETERS]
        sections.append(Section("Kalman parameters", charts, side_by_side=True))
    return sections


def _prices(result: Result) -> Figure:
    prices = result.prices.loc[result.pnl.index]
    traces = [line(name, prices[name], colour(k)) for k, name in enumerate(prices.columns[:8])]
    if (prices <= 0).any(axis=None):
        return Figure("Prices", "Closes.", traces, height=280)
    return Figure("Prices", "Closes, on a log scale.", traces, {"yaxis": log_axis(nticks=3)}, 280)


def _spread(result: Result) -> Figure:
    trace = line("spread", result.forecasts["spread"].cumsum(), colour(0))
    caption = "What one unit of the bet gained: its changes added up."
    return Figure("Spread", caption, [trace], height=280)


def _diagnostics(result: Result) -> list[Part]:
    forecasts, period = result.forecasts, period_of(result)
    deviation = np.sqrt(forecasts["variance"].where(forecasts["variance"] > 0))
    mean = forecasts["mean"]
    changes = [
        line("change", forecasts["spread"], GREY, width=0.5),
        *band(mean - 2 * deviation, mean + 2 * deviation, colour(0)),
        line("forecast", mean, colour(0), width=0.7),
    ]
    errors = ((forecasts["spread"] - mean) / deviation).dropna()
    counts, edges = np.histogram(errors.clip(-5, 5), bins=50, range=(-5, 5))
    centres = (edges[1:] + edges[:-1]) / 2
    expected = len(errors) * (edges[1] - edges[0]) * np.exp(-(centres**2) / 2) / np.sqrt(2 * np.pi)
    histogram = [
        line(f"{period}s", counts, GREY, x=centres.tolist(), fill="tozeroy"),
        line("if the forecasts were right", expected, colour(1), x=centres.tolist()),
    ]
    statuses = forecasts["status"].value_counts()
    parts: list[Part] = [
        Figure("Forecasts", "The band is two forecast deviations each way.", changes, height=280),
        Figure("Forecast errors", "In forecast deviations, clipped at 5.", histogram, height=280),
        Table(
            "Guards",
            f"What became of each {period}'s fit.",
            ["Status", f"{period.capitalize()}s", "Meaning"],
            [[str(name), f"{n:,}", STATUS_MEANINGS[str(name)]] for name, n in statuses.items()],
            prose=True,
        ),
    ]
    parts += _own_uncertainty(result)
    if forecasts["loglik"].notna().any():
        trace = line("log-likelihood", forecasts["loglik"], colour(0))
        parts.append(
            Figure(
                "Log-likelihood", "How well each fit matches its own window.", [trace], height=240
            )
        )
    return parts


def _own_uncertainty(result: Result) -> list[Figure]:
    forecasts, mean = result.forecasts, result.forecasts["mean"]
    models = forecasts.filter(regex="^mean_")
    if "mean_error" in models:
        low, high = mean - models["mean_error"], mean + models["mean_error"]
        caption = "The band is one standard error of the mean each way."
    elif not models.empty:
        low, high = models.min(axis=1), models.max(axis=1)
        caption = f"The band holds the means of all {models.shape[1]} models."
    else:
        return []
    traces = [*band(low, high, colour(0)), line("forecast", mean, colour(0), width=0.7)]
    return [Figure("Your uncertainty", caption, traces, height=280)]


def _kalman(result: Result, name: str) -> Figure:
    states = result.tables["kalman"]
    traces = [
        line("estimate", result.forecasts[name], GREY, width=0.5),
        *band(states[f"{name}_low"], states[f"{name}_high"], colour(0)),
        line("filtered", states[name], colour(0)),
    ]
    caption = f"{PARAMETER_MEANINGS[name]} The band holds 90% of the models drawn."
    layout = {"yaxis": axis(exponentformat="e")}
    return Figure(name, caption, traces, layout, 250)
