"""Markers for lines that are meant to agree, and so are drawn on top of each other."""

_SHAPES = (("circle", 6), ("square-open", 11), ("diamond-open", 14), ("triangle-up-open", 14))


def marker(index: int) -> dict[str, object]:
    """Each shape is hollow and wide enough to leave the earlier ones in sight.

    >>> marker(1)
    {'symbol': 'square-open', 'size': 11}
    """
    symbol, size = _SHAPES[index % len(_SHAPES)]
    return {"symbol": symbol, "size": size}
