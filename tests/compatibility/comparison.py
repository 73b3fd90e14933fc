"""Whether today's results are those that a release gave, corrections aside."""

import numpy as np
import pandas as pd

RELATIVE = 1e-7
"""Processors and library versions round differently, and a fit's last steps magnify that."""
NEAR_ZERO = 0.01
"""A value under this share of its column's largest is a difference, with its terms' rounding."""
ROUNDING = 1e-13
MONEY_ROUNDING = 1e-6
WORDING = ("notes", "origin", "warnings")


def assert_same_tables(old, new, relative=RELATIVE):
    """Every old cell is still there. New tables and new columns are welcome."""
    for name, table in old.items():
        was, now = plain(table), plain(new[name])
        assert len(now) == len(was), f"{name} has other rows"
        allowed = corrected(was) if name == "summary" else was
        for column in was:
            kept = same(was[column], now[column], relative)
            kept |= same(allowed[column], now[column], relative)
            assert kept.all(), f"{column} has changed in {name}:\n" + str(
                pd.DataFrame({"was": was[column], "now": now[column]})[~kept]
            )


def assert_same_verdict(old, new, summary):
    """``summary`` is the old one, whose least p-value a run's verdict quotes."""
    for key in old.keys() - {"text", "p_value"}:
        assert new[key] == old[key], f"{key} has changed"
    if "p_value" in old:
        allowed = [old["p_value"]]
        if is_of_one_run(summary):
            allowed.append(corrected(summary)["p_value"].fillna(1.0).min())
        assert np.isclose(new["p_value"], allowed, rtol=RELATIVE, atol=0).any()


def assert_same_json(old, new, place="the JSON"):
    """Every old key is still there, with its type and value. Messages may be reworded."""
    assert type(new) is type(old), f"{place} has another type"
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{place} has lost {key}"
            if key in WORDING:
                assert type(new[key]) is type(old[key]), f"{place}.{key} has another type"
            else:
                assert_same_json(old[key], new[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), f"{place} has another length"
        for k, (was, now) in enumerate(zip(old, new, strict=True)):
            assert_same_json(was, now, f"{place}[{k}]")
    elif isinstance(old, float):
        assert np.isclose(new, old, RELATIVE, MONEY_ROUNDING), f"{place} was {old}, and is {new}"
    else:
        assert new == old, f"{place} was {old}, and is {new}"


def corrected(summary):
    """The summary with the release's wrong results put right. No other cell may differ."""
    right = summary.copy()
    # Zero stood for a strategy that loses before costs, which has no break-even.
    for column in {"break_even_bps", "utility_break_even_bps"} & set(summary):
        right[column] = summary[column].mask(summary[column] == 0)
    if is_of_one_run(summary):
        at_least_half = summary["p_value"].clip(lower=0.5)
        right["p_value"] = summary["p_value"].mask(summary["utility"] <= 0, at_least_half)
        for name in ("utility", "sharpe", "edge"):
            low, high = f"{name}_low", f"{name}_high"
            outside = (summary[name] < summary[low]) | (summary[name] > summary[high])
            right[low], right[high] = summary[low].mask(outside), summary[high].mask(outside)
    return right


def is_of_one_run(summary):
    return "edge_low" in summary


def plain(table):
    """The table with its named index as columns."""
    return table.reset_index(drop=not any(table.index.names))


def same(was, now, relative):
    if was.dtype.kind not in "fi" or now.dtype.kind not in "fi":
        return as_text(was) == as_text(now)
    was, now = was.to_numpy(), now.to_numpy()
    largest = np.abs(was[np.isfinite(was)]).max(initial=0)
    slack = relative * NEAR_ZERO * largest + ROUNDING
    return np.isclose(now, was, rtol=relative, atol=slack, equal_nan=True)


def as_text(column):
    return column.astype(str).where(column.notna(), "").to_numpy()
