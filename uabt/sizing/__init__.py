"""How much to bet: measures of risk, their solvers, and limits."""
