"""The paper's three other experiments. Nothing on the main path imports them."""
