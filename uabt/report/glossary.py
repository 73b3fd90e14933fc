"""The one place where a page explains each of its terms."""

PAIR_TERMS = {
    "Utility": "The sure daily gain that is worth as much as the strategy's risky P&L, under "
    "entropic utility with the run's risk aversion. Staying flat scores 0. Shown in thousandths.",
    "P&L": "Net of costs unless called gross, as a share of constant capital. It never compounds, "
    "so a drawdown can pass 100%.",
    "p": "How often chance alone would make the best of all the strategies tried look this good "
    "against flat (Hansen's SPA test). Below 0.05 counts as beyond chance.",
    "Scaled plug-in": "The utility of the plug-in, shrunk to the strategy's volatility. The factor "
    "is known only with hindsight.",
    "Edge": "The strategy's utility less the scaled plug-in's: what it adds beyond betting less.",
    "Sharpe, Sortino": "Annual P&L over annual volatility, or over its downside part. "
    "Flat days count.",
    "Hit rate": "The share of days with a position that made money.",
    "Best five days": "Their share of the total P&L, where that is positive.",
    "VaR, CVaR": "The P&L that the worst 5% of days do not exceed, and their mean.",
    "Leverage, turnover": "Dollars held, and dollars traded a year, in both legs together, per "
    "dollar of capital.",
    "Capital lost on": "The first day on which the cumulative loss reached the whole capital.",
    "Break-even": "The cost a leg, in basis points, at which the same trades' profit is zero. "
    "The utility break-even is the cost at which their utility is. None: it loses before costs.",
    "One day later": "The utility if every trade came one day later than in this run.",
    "plug-in": "Takes each day's fitted model for the truth.",
    "subsample": "Models made of a few draws from the day's forecast.",
    "kalman": "Models drawn from a Kalman filter over the daily parameter estimates.",
    "bootstrap": "Models made of a few of the window's own residuals, fat tails and all.",
    "refit": "Models fitted anew to windows simulated from the day's fit.",
    "calibrated": "Holds the share of the plug-in that its record so far, net of costs, justifies.",
    "mixture": "Pools all the models into one, and so has no aversion to their disagreement.",
    "cvar": "Maximises the mean utility over the worst share, alpha, of the models.",
    "entropic": "Weighs each model the more, the worse the position does under it.",
    "auto": "Follows the level, or flat, that has done best so far. It needs no hindsight.",
}

SCAN_TERMS = {
    "Utility": PAIR_TERMS["Utility"],
    "Before, After": "The utility on the days before the split, and on the days from it on.",
    "p": "The one-sided p-value of a row's mean daily utility against zero, taken alone.",
    "q": "The least false discovery rate at which the row counts, allowing for all the tests "
    "(Benjamini and Yekutieli). A discovery has a q of at most 0.05. With a split, only rows that "
    "were ahead before it are tested.",
    **{term: PAIR_TERMS[term] for term in ("plug-in", "subsample", "cvar", "calibrated")},
}

GAUSSIAN_TERMS = {
    "Out of sample": "Over both the estimate of the drift and the next change. Flat scores 0.",
    "Mean-variance, entropic": "Two measures of that P&L. They differ since it is not Gaussian.",
    "oracle": "Knows the true drift.",
    "plug-in": "Takes the estimated drift for the truth.",
    "variance": "The plug-in with so many true variances added to its own.",
    **{term: PAIR_TERMS[term] for term in ("mixture", "cvar", "entropic")},
    "subsample, bootstrap": "Models fitted to draws from the estimated Gaussian, or from the "
    "history itself.",
}

PORTFOLIO_TERMS = {
    "plug-in": "Takes the estimated means for the truth.",
    "cvar": "Holds the plug-in's direction, less what the error of its mean could take away.",
    "Utility": "The sure daily gain that is worth as much as the P&L. Flat scores 0.",
    "descent": "Gradient ascent through as many fixed subsamples as its memory holds.",
    "cvar-sgd": "Needs gradients for only the worst share alpha, and so can use memory / alpha.",
    "Relative error": "The distance from the closed form's weights, over their length.",
}

HEDGE_TERMS = {
    "Mean, dispersion": "The mean and the standard deviation, across test models, of the standard "
    "deviation of the hedged P&L.",
    "day, wide": "Heston models around the plug-in's: as far as a day's recalibration moves them, "
    "and three times as far.",
    "delta": "The Black-Scholes delta of the running leg, at the initial volatility.",
    "plug-in": "A network trained on the estimated model.",
    "subsample-cvar": "Trained on the worst share alpha of subsamples, each of so many paths.",
    "oracle": "Trained on the mixture of the wide test models.",
}
