"""Lists a function's options in its docstring, from the settings that declare them."""

import inspect
import textwrap
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from uabt.commands.settings.fields import Settings
from uabt.messages import in_keywords

Function = TypeVar("Function", bound=Callable[..., Any])

TABLE = "a DataFrame by date and ticker, a file, or a dict of them by name"
RETURNS = "A DataFrame of simple returns, in decimals and in place of prices."

RUNNING = {
    "workers": (None, "Cores to use. By default all."),
    "cache": (True, "Whether to read and write cached fits and downloads."),
    "scheduler": (None, "A Dask scheduler's address."),
}
"""The default and the meaning of each keyword that cannot change a result, and is no setting."""

BESIDE_SETTINGS = {
    "holdings": 'A broker\'s export, or the shares that you hold, as in {"PEP": 100, "KO": -250}.',
    "journal": "A folder in which to record the day.",
    "run": "The journal's run or its folder, if it has moved or was never saved.",
}

IN_PYTHON = {
    "prices": "A file of prices, a folder of files named by ticker, TICKER=FILE, or a list.",
    "basket": 'In place of a pair: one ticker, or fixed weights as in {"A": 1, "B": -0.5}.',
    "holdings": 'The shares that you hold now, as in {"PEP": 100, "KO": -250}.',
    "strict": "Raise an error if the last prices are unfit to trade on.",
    "accept": "Tickers whose large last move you have checked.",
    "alias": 'The ticker of a symbol in your holdings, as in {"VOD": "VOD.L"}, or else None.',
    "pairs": 'A list of pairs, as in [("PEP", "KO")], or a file with one on each line.',
    "mix": 'A bet in fixed weights, as in {"VTI": 0.6, "AGG": 0.4}, restored at each rebalance.',
    "bounds": 'The net weight of groups or tickers, as in {"bonds": (0.2, 0.4)}. None is open.',
    "groups": 'Each ticker\'s group or groups, as in {"AGG": "bonds"}, or a file of ticker,group.',
    "keep": "The bet or bets to hold at their given size, with the others sized around them.",
    "volumes": "Dollars traded, by date and ticker: a DataFrame or a file.",
    "weights": f"A bet in dollars per dollar of capital: {TABLE}.",
    "scores": f"A bet in scores of any scale: {TABLE}.",
}
"""Where the help of a flag would mislead."""

ALSO = {
    "model": "A Forecaster, or its class, will do too.",
    "signals": "A list, or a dict by name, may also hold functions from past closes to weights.",
    "forecasts": "It is a file, a DataFrame, or a Series of means.",
    "cash_rate": "A Series will do too.",
    "flows": "It is a file, or a Series by date.",
    "costs": "It is a file, a DataFrame, or a dict of basis points by ticker.",
    "expected_returns": "It is a file, a DataFrame, or a dict of wide ones by model.",
    "live": "It is a Series of returns, a file, or the folder of a journal.",
    "universe": "It is a file or a DataFrame.",
}


def lists_options(settings: type[Settings], keywords: type) -> Callable[[Function], Function]:
    """Put the ``keywords``, with their defaults and meanings, before a docstring's example."""

    def document(function: Function) -> Function:
        about, prompt, example = inspect.cleandoc(function.__doc__ or "").partition(">>> ")
        options = "\n".join(_entries(settings, keywords))
        function.__doc__ = (
            f"{about}Options\n-------\n{options}\n\nExamples\n--------\n{prompt}{example}\n"
        )
        return function

    return document


def _entries(settings: type[Settings], keywords: type) -> Iterator[str]:
    names = sorted(keywords.__annotations__, key=lambda name: (name in RUNNING, name))
    for name in names:
        default, meaning = _option(name, settings, keywords)
        yield textwrap.fill(f"{name} = {default!r}", 88, subsequent_indent="        ")
        yield textwrap.fill(
            meaning, 88, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False
        )


def _option(name: str, settings: type[Settings], keywords: type) -> tuple[Any, str]:
    if name in RUNNING:
        return RUNNING[name]
    if name == "returns" and "prices" not in keywords.__annotations__:
        return None, RETURNS
    if name not in settings.model_fields:
        return None, BESIDE_SETTINGS[name]
    field = settings.model_fields[name]
    meaning = IN_PYTHON.get(name) or in_keywords(field.description or "")
    return field.default, f"{meaning} {ALSO.get(name, '')}"
