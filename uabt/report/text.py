"""Numbers and users' words as text, the same in every view."""

import math
import unicodedata
from collections.abc import Callable

Format = Callable[[float], str]


def plain(text: str) -> str:
    """Text that cannot steer a terminal: control characters are spelled out.

    >>> print(plain("KO" + chr(27) + "[2J"))
    KO\\x1b[2J
    """
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Cf", "Cs") else letter
        for letter in text
    )


def number(spec: str, scale: float = 1.0, unit: str = "") -> Format:
    """A format that shows what is undefined as n/a, and zero without a sign.

    >>> number("+.2f", 1000)(0.0003), number("+.2f")(0.0), number(".0%")(math.nan)
    ('+0.30', '0.00', 'n/a')
    """

    def spell(value: float) -> str:
        if not math.isfinite(value):
            return "n/a"
        if abs(value * scale) >= (1e12 if scale == 1 else 1e5):
            return f"{value * scale:.1e}{unit}"
        return format(value * scale + 0.0, spec if value else spec.replace("+", "")) + unit

    return spell


def money(amount: float) -> str:
    """A rough amount, to two digits.

    >>> money(37_340_000), money(999_000_000), money(12_345)
    ('37 million', '1 billion', '12,000')
    """
    rough = float(f"{amount:.2g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if rough >= size:
            return f"{rough / size:,g} {word}"
    return f"{rough:,.0f}"


def rough(amount: float) -> str:
    """To three digits.

    >>> rough(123_456), rough(12.34)
    ('123,000', '12.3')
    """
    return f"{float(f'{amount:.3g}'):,.12g}"


def times(multiple: float) -> str:
    return f"{float(f'{multiple:.2g}'):,g}"


def chance(share: float) -> str:
    """No simulation shows that a thing is certain.

    >>> chance(0.0), chance(0.314), chance(0.999)
    ('under 1%', '31%', 'over 99%')
    """
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def fraction(share: float) -> str:
    """A share below 1, roughly, and never rounded far up.

    >>> fraction(0.24), fraction(0.65), fraction(0.031)
    ('about a quarter', 'about two thirds', 'about 3%')
    """
    words = {3 / 4: "three quarters", 2 / 3: "two thirds", 1 / 2: "half", 1 / 3: "a third"}
    words |= {1 / 4: "a quarter", 1 / 5: "a fifth", 1 / 10: "a tenth"}
    nearest = next((text for size, text in words.items() if size <= 1.1 * share), None)
    return f"about {nearest or f'{100 * share:.1g}%'}"
