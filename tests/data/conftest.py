import pytest

from uabt.data.audit import audit
from uabt.data.reader.read_options import ReadOptions
from uabt.data.sources import Request, load_market


@pytest.fixture
def read(tmp_path):
    """Saves text or bytes as KO.csv, and returns the market that it reads as."""

    def run(content, *tickers, name="KO.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_market(tickers or ["KO"], Request([str(path)], reading=ReadOptions(**options)))

    return run


@pytest.fixture
def closes(read):
    """The first ticker's prices as {"YYYY-MM-DD": price}."""

    def run(*arguments, **options):
        prices = read(*arguments, **options).histories[0].prices.dropna()
        return dict(zip(prices.index.astype(str), prices, strict=True))

    return run


@pytest.fixture
def notes(read):
    """The reader's notes on the first ticker, as one text."""
    return lambda *arguments, **options: " ".join(read(*arguments, **options).histories[0].notes)


@pytest.fixture
def findings(read):
    return lambda *arguments, **options: audit(read(*arguments, **options), joined=True)
