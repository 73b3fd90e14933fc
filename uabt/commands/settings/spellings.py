"""How holdings, baskets, mixes and models are written in a flag, a config or a keyword."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer

from uabt.commands.settings.fields import Label, as_items, as_list
from uabt.rules.allocation_labels import PERCENTAGES

MODEL_NAMES = ("garch", "gjr", "egarch", "garch-t", "gaussian", "empirical", "error-correction")
_WEIGHTED = re.compile(r"(.*?)\s*=\s*([-+.\d].*)")


def _as_holdings(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    items = [item.rpartition("=") for item in as_list(value)]
    if not all(ticker for ticker, _, _ in items):
        raise ValueError("should name each ticker before its shares")
    holdings: dict[str, float] = {}
    for ticker, _, shares in items:
        try:
            holdings[ticker.strip()] = holdings.get(ticker.strip(), 0.0) + float(shares)
        except ValueError:
            raise ValueError("should give each ticker's shares as a number") from None
    return holdings


def _as_basket(value: Any) -> Any:
    """A ticker without a weight has 1. Some tickers hold an equals sign, as ES=F does."""
    if isinstance(value, dict):
        return {str(ticker): weight for ticker, weight in value.items()}
    basket = {}
    for item in map(str, as_list(value)):
        match = _WEIGHTED.fullmatch(item)
        ticker, weight = match.groups() if match else (item, "1")
        if not ticker or ticker in basket:
            raise ValueError("should name each ticker once")
        try:
            basket[ticker] = float(weight)
        except ValueError:
            raise ValueError("should give each ticker's weight as a number") from None
    return basket


def as_mix(value: Any) -> dict[str, float]:
    """Weights by ticker, of which a lone one has 1.

    >>> as_mix("VTI=60%, AGG=0.4"), as_mix("ES=F")
    ({'VTI': 0.6, 'AGG': 0.4}, {'ES=F': 1.0})
    """
    if isinstance(value, Mapping):
        entries = [(str(ticker), str(weight)) for ticker, weight in value.items()]
    else:
        items = [str(item) for item in as_list(value)]
        matches = [_WEIGHTED.fullmatch(item) for item in items]
        if len(items) > 1 and not all(matches):
            raise ValueError("should give each ticker its weight, as in VTI=0.6,AGG=0.4")
        entries = [
            (m[1], m[2]) if m else (item, "1") for m, item in zip(matches, items, strict=True)
        ]
    try:
        mix = {t: float(w.removesuffix("%")) / (100 if w.endswith("%") else 1) for t, w in entries}
    except ValueError:
        raise ValueError("should give each ticker's weight as a number") from None
    if len({ticker.casefold() for ticker in mix if ticker}) < len(entries):
        raise ValueError("should name each ticker once")
    if not 0 < sum(map(abs, mix.values())) < PERCENTAGES:
        raise ValueError("should have weights that are shares of the account, as in 0.6 or 60%")
    return mix


def mix_of(benchmark: str) -> dict[str, float]:
    """Without any weight it is one ticker, even if that has a comma."""
    is_weighted = any(_WEIGHTED.fullmatch(item) for item in as_list(benchmark))
    return as_mix(benchmark) if is_weighted else {benchmark: 1.0}


def mix_label(mix: Mapping[str, float]) -> str:
    if list(mix.values()) == [1]:
        return next(iter(mix))
    return ",".join(f"{ticker}={weight:.15g}" for ticker, weight in mix.items())


def _as_benchmark(value: Any) -> Any:
    if isinstance(value, Mapping):
        return mix_label(as_mix(value))
    return mix_label(mix_of(value)) if isinstance(value, str) else value


def _as_bounds(value: Any) -> Any:
    """``LOW:HIGH`` by name, of which either end may be left open.

    >>> _as_bounds(["bonds=20%:0.4", "GLD=:0.1"]), _as_bounds({"bonds": (0.2, None)})
    ({'bonds': '0.2:0.4', 'GLD': ':0.1'}, {'bonds': '0.2:'})
    """
    if isinstance(value, Mapping):
        entries = [(str(name), ends) for name, ends in value.items()]
    else:
        items = [each for item in as_items(value) for each in re.split(r"(?<=[\d%:]),", str(item))]
        entries = [item.rpartition("=")[::2] for item in items]
    bounds = {}
    for name, ends in entries:
        parts = ends.split(":") if isinstance(ends, str) else as_items(ends)
        if len(parts) != 2 or not name.strip():
            raise ValueError("should give each name its least and most weight, as in bonds=0.2:0.4")
        low, high = map(_end_of_range, parts)
        if not (low or high) or float(low or "-inf") > float(high or "inf"):
            raise ValueError("should give the least weight first, as in bonds=0.2:0.4")
        bounds[name.strip()] = f"{low}:{high}"
    if len({name.casefold() for name in bounds}) < len(entries):
        raise ValueError("should bound each name once")
    return bounds


def _end_of_range(end: Any) -> str:
    if (text := str(end).strip()).lstrip("+-") in ("", "None", "inf"):
        return ""
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise ValueError("should give its weights as numbers, as in bonds=0.2:0.4") from None
    if not abs(share) < PERCENTAGES:
        raise ValueError("should have weights that are shares of the account, as in 0.2 or 20%")
    return f"{share:.15g}"


def _as_model(value: Any) -> Any:
    """A built-in name, the name of a user's forecaster or, from Python, the forecaster itself."""
    if isinstance(value, str) and (value in MODEL_NAMES or re.fullmatch(r"[\w.]+:\w+", value)):
        return value
    if not hasattr(value, "forecast"):
        raise ValueError("should be a built-in model or a forecaster")
    return value


def _model_name(model: Any) -> str:
    kind = model if isinstance(model, type) else type(model)
    return model if isinstance(model, str) else f"{kind.__module__}:{kind.__name__}"


ModelName = Annotated[Any, BeforeValidator(_as_model), PlainSerializer(_model_name)]
Holdings = Annotated[dict[str, float], BeforeValidator(_as_holdings)]
LegWeights = Annotated[dict[str, float], BeforeValidator(_as_basket)]
Bounds = Annotated[dict[str, str], BeforeValidator(_as_bounds)]
Mix = Annotated[dict[str, float], BeforeValidator(as_mix)]
BenchmarkName = Annotated[Label, BeforeValidator(_as_benchmark)]
