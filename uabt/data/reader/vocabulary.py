"""What headings mean, in the languages that price files come in."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from enum import IntEnum


class Role(IntEnum):
    """The meaning of a column. From SETTLE up it is a price, and the highest is preferred."""

    OTHER = 0
    RANGE = 1
    TIME = 2
    DATE = 3
    CURRENCY = 4
    NAME = 5
    SYMBOL = 6
    SETTLE = 7
    LAST = 8
    CLOSE = 9
    SPLIT_ADJUSTED = 10
    ADJUSTED = 11


_HEADINGS = {
    Role.ADJUSTED: "adjusted, total return index, tot return index gross dvds, adj prc wd, 复权价",
    Role.CLOSE: """close, closing, close price, closing price, price close, close last, px last,
        px close, last close, official close, dly close, prccd, cls pric, cls prc,
        schluss, schlusskurs,
        cloture, clot, cours de cloture, fermeture, cierre, precio de cierre, fechamento, fecho,
        preco de fechamento, chiusura, slot, slotkoers, zamkniecie, kurs zamkniecia, kapanis,
        slutkurs, stangningskurs, sluttkurs, lukkekurs, penutupan, đong cua, gia đong cua,
        paatoskurssi, zaverecna cena, zaroar, κλεισιμο, إغلاق,
        закрытие, цена закрытия, 收盘, 收盘价, 收盤, 收盤價, 收市價, 終値, 종가""",
    Role.LAST: """last, last price, last trade, ltp, trdprc 1, zuletzt, letzter, dernier, ultimo,
        laatste, ostatnio, senaste, simdi, terakhir, lan cuoi, اخر سعر, 最新价, 현재가""",
    Role.SETTLE: """price, prices, prc, dly prc, mth prc,
        settle, settlement, settlement price, px settle,
        net asset value,
        nav, nav per share, value, obs value, index level, kurs, preis, cours, prix, precio, preco,
        cotacao, prezzo, koers, prijs, cena, fiyat, τιμη, цена, 价格, 结算价, 单位净值, 價格""",
    Role.SYMBOL: """ticker, tickers, symbol, symbols, sym, tic, ric, code, ts code, stock code,
        secid, tckr symb, instrument, security, stock, asset, simbolo, symbole, codigo, ativo,
        тикер, 代码, 股票代码, 证券代码, 代碼, 證券代號, コード, 銘柄コード, 종목코드,
        stk cd, scheme code""",
    Role.NAME: "name, company, company name, isin, wkn, permno, nom, nombre, nome, 名称, 名稱",
    Role.CURRENCY: "currency, ccy, curcdd, wahrung, devise, moneda, moeda, valuta, 币种",
    Role.DATE: """date, dates, datetime, date time, timestamp, time stamp, trade date, trading date,
        trading day, price date, as of date, observation date, exchange date, data date,
        dly cal dt, cal dt, dt, dtyyyymmdd, day, period, week, month, unix, open time, datum, data,
        fecha, tarih, tanggal, dato, ngay, дата, 日期, 交易日期, 交易日, 日付, 年月日,
        날짜, 일자, mth cal dt, trd dt""",
    Role.TIME: "time, zeit, uhrzeit, heure, hora, ora, время, 时间, 時間",
    Role.RANGE: """open, high, low, open price, high price, low price, px open, px high, px low,
        eroffnung, eroffn, hoch, tief, ouverture, ouv, plus haut, plus bas, apertura, abertura,
        maximo, minimo, maxima, minima, massimo, откр, макс, мин, 开盘, 开盘价, 最高, 最高价,
        最低, 最低价, 開盤價, 最高價, 最低價, 始値, 高値, 安値, 시가, 고가, 저가,
        opn prc, hi prc, lo prc""",
    Role.OTHER: """volume, vol, px volume, adj open, adj high, adj low, adj volume, open int,
        open interest, prev close, previous close, pre close, prior close, close time, change,
        price change, pct change, return, returns, dividend, dividends, stock splits, split,
        capital gains, market cap, vwap, turnover, volumen, 前收盘, 成交量, 出来高, 거래량""",
}

# A plain "Return" or "Change" is mostly a price's own move, in units that it does not state.
_TOTAL_RETURNS = ("ret", "dlyret", "mthret", "dretwd", "totret", "totalreturn")
_SIGNED_PRICES = ("prc", "dlyprc", "mthprc")
_CRSP_FIELDS = ("permno", "permco", "shrout", "ret", "retx", "dlyret", "mthret")

# A price's heading with one of these words in it is an adjusted price.
_ADJUSTMENTS = """adj(usted|ustment(?=.))? ajust(ee?|ad[oa]) bereinigte?r? (aggiust|rettific)at[ao]
    скорр [前后]?复权 调整后 經?調整[後値]? 還原 수정"""

_CODES = """USD EUR GBP GBX JPY CHF CAD AUD NZD CNY RMB HKD SGD INR KRW TWD BRL MXN ZAR SEK NOK DKK
    PLN CZK HUF TRY RUB ILS IDR THB VND"""
CURRENCY_CODES = frozenset(_CODES.split())

_MONTHS = """january januari janner janvier enero janeiro gennaio styczen stycznia ocak января
    february februar fevrier febrero fevereiro febbraio februari luty lutego subat февраля
    march marz maerz mrz mars marzo marco maart mrt marzec marca mart марта
    april avril abril aprile kwiecien kwietnia nisan апреля
    may mai mayo maio maggio mei maja mayis маи мая
    june juni juin junio junho giugno czerwiec czerwca haziran июня
    july juli juillet julio julho luglio lipiec lipca temmuz июля
    august aout agosto augustus augusti sierpien sierpnia agustos августа
    september septembre septiembre setembro settembre wrzesien wrzesnia eylul сентября
    october oktober octobre octubre outubro ottobre pazdziernika ekim октября
    november novembre noviembre novembro listopada kasim ноября
    december dezember decembre diciembre dezembro dicembre grudzien grudnia aralik декабря"""


def fold(text: str) -> str:
    """Text without case and accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize(
        "NFKD", text.casefold().replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")
    )
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words_of(text: str) -> str:
    """Folded words, one space apart."""
    return " ".join(re.findall(r"[^\W_]+|#", fold(text[:200])))


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", fold(heading))


_ROLES = {_key(word): role for role, words in _HEADINGS.items() for word in words.split(",")}
_ADJUSTED = re.compile(
    rf"(split|dividend|and|[\W_])*({'|'.join(fold(_ADJUSTMENTS).split())})( for .*)?"
)
_BAR = {"o": Role.RANGE, "h": Role.RANGE, "l": Role.RANGE, "c": Role.CLOSE}


def roles_of(headings: Sequence[str]) -> list[Role | None]:
    """What each heading means. O, H, L and C are tickers too, unless they stand side by side."""
    roles, letters = list(map(role_of, headings)), list(map(str.casefold, headings))
    for start in range(len(letters)):
        if set(bar := letters[start : start + len(_BAR)]) == set(_BAR):
            roles[start : start + len(_BAR)] = map(_BAR.get, bar)
    return roles


@functools.lru_cache(maxsize=4096)
def role_of(heading: str) -> Role | None:
    """What a heading means, whatever its case, punctuation, number and unit. None if unknown.

    >>> role_of("<ADJ_CLOSE>"), role_of("Close (in EUR)"), role_of("KO")
    (<Role.ADJUSTED: 11>, <Role.CLOSE: 9>, None)
    """
    if len(heading) > 200:
        return None
    words = re.sub(r"^\d\d?\. |\([^()]*\)|\[[^\[\]]*\]|_", " ", heading).split()
    bare = " ".join(word for word in words if word.upper() not in CURRENCY_CODES)
    role = _meaning(heading)
    return _meaning(bare) if role is None else role


def _meaning(heading: str) -> Role | None:
    text = fold(heading)
    rest, adjustments = _ADJUSTED.subn(" ", text)
    # A heading copied from a web page repeats its words in a tooltip.
    plain = _key("".join(dict.fromkeys(rest.split())))
    if adjustments and _ROLES.get(plain, Role.OTHER) >= Role.SETTLE:
        only_splits = "split" in text and "dividend" not in text
        return Role.SPLIT_ADJUSTED if only_splits else Role.ADJUSTED
    return _ROLES.get(_key(heading))


def names_total_returns(heading: str) -> bool:
    return _key(heading) in _TOTAL_RETURNS


def names_delisting_returns(heading: str) -> bool:
    return _key(heading) in ("dlret", "delret")


def names_cash(heading: str) -> bool:
    """Whether a column of weights may be the cash that is left over."""
    return (
        re.fullmatch(r"usdollar|(usd)?cash(usd|(and)?(cash)?equivalents)?", _key(heading))
        is not None
    )


def names_amounts(heading: str) -> bool:
    """Whether it heads the money paid into an account, or out of it."""
    named = r"(net)?(amounts?|(cash)?flows?|betrag|montant|importe)([a-z]{3})?"
    return re.fullmatch(named, _key(heading)) is not None


def names_withdrawal(cell: str) -> bool:
    return (
        re.search(r"\b(withdraw\w*|outflow|out|debit|auszahlung|retrait)\b", fold(cell)) is not None
    )


def names_signed_price(heading: str) -> bool:
    """Whether it is CRSP's name for a price, whose sign only tells a trade from a quote."""
    return _key(heading) in _SIGNED_PRICES


def names_crsp_field(heading: str) -> bool:
    return _key(heading) in _CRSP_FIELDS


def split_heading(heading: str) -> tuple[str, Role] | None:
    """The ticker and the role in a heading that holds both, in either order.

    >>> split_heading("BRK.B.Adjusted"), split_heading("('Close', 'KO')")
    (('BRK.B', <Role.ADJUSTED: 11>), ('KO', <Role.CLOSE: 9>))
    """
    cuts = [match.span() for match in re.finditer(r"[\s._,:|]+", heading[:200])]
    sides = [(heading[:start], heading[end:]) for start, end in cuts]
    readings = [
        (ticker.strip("()'\" -"), role)
        for left, right in sides
        for ticker, field in ((left, right), (right, left))
        if (role := _meaning(field)) is not None and _key(ticker)
    ]
    fields = [reading for reading in readings if not Role.TIME <= reading[1] <= Role.SYMBOL]
    # The longest field wins, so that "KO Adj Close" is not the close of "KO Adj".
    return min(fields, key=lambda reading: len(reading[0]), default=None)


def currency_in(text: str) -> str | None:
    """A currency code that stands in ``text`` as a word of its own."""
    if re.search(r"\bGBp\b", text):
        return "GBX"
    if minor := re.search(r"\b(ZAc|ILA)\b", text):
        return minor[0]
    return next((word for word in re.findall(r"[A-Z]+", text) if word in CURRENCY_CODES), None)


@functools.lru_cache(maxsize=1024)
def month_of(word: str) -> int | None:
    """The month that a name, or its first three or more letters, stands for."""
    start = fold(word)
    months = [
        month
        for month, names in enumerate(_MONTHS.splitlines(), 1)
        if len(start) >= 3 and any(name.startswith(start) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None
