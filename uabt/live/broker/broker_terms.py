"""What brokers call things. To read another broker's export, add its words here.

Each pattern is matched against the `words` of a heading, a title or a cell.
"""

import functools
import re
from enum import Enum, auto


class Role(Enum):
    """What a column says about a position."""

    SYMBOL = auto()
    IDENTIFIER = auto()
    NAME = auto()
    SHARES = auto()
    POSITION = auto()
    """Shares at one broker, and the side or the value at another."""
    SIDE = auto()
    TYPE = auto()
    ASSET_CLASS = auto()
    OPTION_TERM = auto()
    MULTIPLIER = auto()
    UNIT = auto()
    CURRENCY = auto()
    ACCOUNT = auto()
    DETAIL = auto()
    STATUS = auto()
    REPORT_DATE = auto()
    LOT_DATE = auto()
    REMARK = auto()
    """It may hold dates, or words such as Sell and Short, that say nothing of the position."""
    DATE = auto()
    OTHER = auto()


# The first pattern that fits gives the role. Of two columns with one role, it is the better one.
HEADINGS = (
    (Role.SYMBOL, r"(ticker|symbol|ticker symbol|stock symbol|sym|symbole|símbolo|symbool)s?"),
    (Role.SYMBOL, r"(symbol|symbool|símbolo|ticker|code) (cusip|isin)|trading ?symbol"),
    (Role.SYMBOL, r"(security|instrument|stock) (code|id)|code|(financial )?instrument|contract"),
    (Role.IDENTIFIER, r"isin|cusip|sedol|wkn"),
    (Role.NAME, r"security|stock|asset|holding|name"),
    (Role.SHARES, r"shares|quantity|qty|qty quantity|(shares|quantity|qty|units) (held|owned)"),
    (Role.SHARES, r"(number|no|num) of (shares|units)|share (count|quantity)"),
    (Role.SHARES, r"(total|net) (quantity|qty|shares)|units|held"),
    (Role.SHARES, r"stück|stückzahl|anzahl|menge|quantité|quantità|cantidad|aantal"),
    (Role.POSITION, r"(net )?positions?|pos"),
    (Role.SIDE, r"(position )?(side|direction)|position type|long (or )?short|l s|buy sell|b s"),
    (Role.TYPE, r"((sec|security|instrument|asset|product|holding|investment) ?)?type|kind"),
    (Role.ASSET_CLASS, r"asset ?(class|category)|category|account type"),
    (Role.OPTION_TERM, r"strike( price)?|right|put call|call put|option type"),
    (Role.MULTIPLIER, r"mult|multiplier|contract size"),
    (Role.UNIT, r"((quantity|qty) )?unit|uom"),
    (Role.CURRENCY, r"currency( ?primary)?|ccy"),
    (Role.ACCOUNT, r"(client ?)?(account|acct)( ?(id|number|no|name|name number))?"),
    (Role.DETAIL, r"data ?discriminator|level ?of ?detail"),
    (Role.STATUS, r"(position )?(status|state)"),
    (Role.REPORT_DATE, r"(report|statement|snapshot|valuation|position) ?date|as (of|at)( date)?"),
    (Role.LOT_DATE, r"(open|purchase|acquisition|entry|lot) ?(date|time|date ?time)"),
    (Role.LOT_DATE, r"open|(date )?(opened|acquired|purchased)|holding ?period ?date ?time"),
    (Role.REMARK, r".*\b(rating|recommendation|consensus|analysts?|term|period|notes?)\b.*"),
    (Role.REMARK, r".*\b(price|quote|last|updated?|earnings|div|dividend|ex|pay|maturity)\b.*"),
    (Role.REMARK, r".*to date.*|expiry|expiration( date)?|short (name|interest|ratio|float).*"),
    (Role.DATE, r".*(date|time|datum).*"),
)

# What a table lists if it is not current positions, as its title or one of its headings shows.
OTHER_TITLES = {
    "orders": r"\borders\b",
    "trades": r"\b(trades|transactions|trade history|executions|fills|transfers)\b",
    "dividends": r"\b(accruals|dividends)\b",
    "closed positions": r"\b(closed|reali[sz]ed)\b",
    "watched securities": r"\bwatch ?list\b",
}
OTHER_HEADINGS = {
    "orders": r"order( ?(id|no|number|type|qty|quantity))?|limit( price)?|tif",
    "trades": r"trans(action)?( ?(code|type|id|date))?|settle(ment)? ?date|trade ?(date|id|price)"
    r"|activity( date| type)?|action|trades|t price|exec(ution)? (time|id)|filled"
    r"|fill price|proceeds",
    "dividends": r"gross ?(rate|amount)",
    "closed positions": r"(clos(e|ed|ing)|exit|sale|sold) ?(date|time)|date (sold|closed)",
}
POSITIONS_TITLE = (
    r"(long |short )?(open|positions|open positions)|post"
    r"|offene positionen|positions ouvertes|posiciones abiertas"
)
"""Of the section that a statement keeps them in. POST is the code in a Flex query."""
PART_TITLE = (
    r"((long|short|open|current|positions?|holdings|stocks?|equit(y|ies)|etfs?|mutual|funds?"
    r"|options?|bonds?|fixed income|cash|and) ?)*"
)
"""Of a part of a table, above which its headings are repeated."""

SIDE_TITLE = r"(long|short)s?( (open )?(positions?|holdings|stocks?|equities|sales)( .*)?)?"
LONG, SHORT = r"long|l", r"short|s|short sale|sell short"
BUY, SELL = r"buy|b|bought|bot", r"sell|sold|sld"
EVENT = r"dividend|order|trade|deposit|withdrawal|top up|transfer|interest|fee|reinvest(ment)?"
OPTION = r"((equity|index|stock|equity and index) )?(opt|fop|options?|calls?|puts?)( options?)?"
DERIVATIVE = r"fut|futures?|cfds?|war|warrants?|forwards?|swaps?|spread bet"
SECURITY = (
    r"\b(stk|cs|eq|stocks?|equit(y|ies)|shares?|et[cfnp]s?|funds?|common|ordinary|preferred|adrs?"
    r"|reits?|trust|crypto\w*|bonds?|fixed income|commodit(y|ies)|real estate|cash|margin|long"
    r"|short|aktien?|fonds|actions?|aandelen|aandeel)\b"
)
"""A type whose quantity counts shares. Cash, margin and short are types of account."""
SHARES_UNIT = r"shares?|shs?|units?|pcs|pieces|stück|stk?"
OPEN = r"open|active|held|settled"
SUMMARY, LOT = r"summary", r"lot"
TOTAL = r"(.* )?((sub)?totals?|summe|gesamt)( .*)?|sum"
CASH = r"(.* )?(cash|pending activity)( .*)?|usd|eur|gbp|chf|cad|jpy|aud"
PLAIN_CASH = (
    r"((core|usd|eur|gbp|chf|cad|jpy|aud|cash|and|investments|equivalents|balance|sweep"
    r"|money market|fund|ftx|\$) ?)+|pending activity"
)
"""Cash that can be spent. A total would count it twice, and a fund may be named for it."""
VALUE = (
    r"((market|mkt|current|position|local|total) )?(value|val|amount|balance|wert|valeur|waarde)"
    r"( market value| [$€£]| (in )?[a-z]{3})?"
)
OF_CASH = r"\b(cash|balance|currency|money market|sweep|dollars?)\b"
OPTION_SYMBOL = r".*\d{6} ?[cp] ?\d+( \d+)?|.+ \d.* (c|p|call|put)( .*)?"


def words(text: str) -> str:
    """Lower case and without punctuation, but for the signs that name a unit.

    >>> words("Qty (Quantity)"), words("Position ($)"), words("Buy / Sell")
    ('qty quantity', 'position $', 'buy sell')
    """
    return " ".join(re.findall(r"[^\W_]+|[$€£¥%]", text.casefold()))


def says(pattern: str, text: str) -> bool:
    return re.fullmatch(pattern, words(text)) is not None


def mentions(pattern: str, text: str) -> bool:
    return re.search(pattern, words(text)) is not None


@functools.lru_cache(4096)
def role_of(heading: str) -> tuple[int, Role]:
    """The heading's place in the order of preference, and its role."""
    plain = words(heading)
    fitting = ((k, role) for k, (role, form) in enumerate(HEADINGS) if re.fullmatch(form, plain))
    return next(fitting, (len(HEADINGS), Role.OTHER))
