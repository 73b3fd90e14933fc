"""``judge`` and ``outlook`` in Python."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, Unpack

from uabt.api.docstrings import lists_options
from uabt.api.keywords import JudgeOptions, OutlookOptions, Table
from uabt.api.result import Result
from uabt.boundary import names_keywords
from uabt.commands.judge.judge_run import run_judge
from uabt.commands.judge.judge_settings import JudgeSettings
from uabt.commands.looking_ahead import outlook_of
from uabt.commands.outlook.outlook_settings import OutlookSettings
from uabt.commands.settings.fields import Settings
from uabt.commands.settings.resolve import from_keywords
from uabt.runtime import Runtime

Kind = TypeVar("Kind", bound=Settings)


@lists_options(JudgeSettings, JudgeOptions)
@names_keywords
def judge(
    returns: Table | Sequence[Table] | Mapping[str, Table], **options: Unpack[JudgeOptions]
) -> Result:
    """Is a track record real, and how much should one bet on it?

    ``returns`` has a column per record, net of costs. It may also hold P&L in money, equity curves
    or a list of trades, or be a file, or a list or dict of any of these.

    >>> import uabt
    >>> returns = uabt.load_prices(["PEP"], start="2010-01-01").pct_change()
    >>> uabt.judge(returns, cash_rate=0.02).summary[["kelly", "size"]].round(1).to_dict("list")
    {'kelly': [3.6], 'size': [0.4]}
    """
    return Result._of(run_judge(returns, *_resolve(JudgeSettings, options)))


@lists_options(OutlookSettings, OutlookOptions)
@names_keywords
def outlook(result: Result | Table, **options: Unpack[OutlookOptions]) -> Result:
    """What should one expect from a run or a record, allowing for doubt about its model?

    ``result`` is a run, its folder, or a record as ``judge`` takes it, such as a Series of returns.

    >>> import uabt
    >>> returns = uabt.load_prices(["PEP"], start="2010-01-01")["PEP"].pct_change()
    >>> uabt.outlook(returns, years=2).summary["chance_of_loss"].round(1).to_dict()
    {1: 0.3, 2: 0.3}
    """
    return Result._of(outlook_of(result, *_resolve(OutlookSettings, options)))


def _resolve(kind: type[Kind], options: Mapping[str, Any]) -> tuple[Kind, Runtime]:
    keywords = dict(options)
    runtime = Runtime(keywords.pop("workers", None))
    return from_keywords(kind, keywords), runtime
