"""The README's command with no kernel compiled yet, beside version 0.1.0's."""

from benchmarks.measure import at_most, command, first_release, median_seconds, observed, show

LINE = ("backtest", "--pair", "PEP", "KO", "--no-cache")


def run() -> None:
    with first_release() as old:
        cold, before, warm = median_seconds(
            command(*LINE, cold=True),
            command(*LINE, cold=True, source=old),
            command(*LINE),
            repeats=7,
        )
    show(
        [
            observed("A first run, seconds", cold),
            observed("Of which compiling, seconds", cold - warm),
            at_most("A first run, in those of version 0.1.0", cold / before, 0.5, ".2f"),
        ]
    )
