"""How holdings, baskets and models are written in a flag, a config or a keyword."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer

from uabt.commands.settings.fields import as_list

MODEL_NAMES = ("garch", "gjr", "egarch", "garch-t", "gaussian", "empirical", "error-correction")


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
        match = re.fullmatch(r"(.*?)\s*=\s*([-+.\d].*)", item)
        ticker, weight = match.groups() if match else (item, "1")
        if not ticker or ticker in basket:
            raise ValueError("should name each ticker once")
        try:
            basket[ticker] = float(weight)
        except ValueError:
            raise ValueError("should give each ticker's weight as a number") from None
    return basket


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
