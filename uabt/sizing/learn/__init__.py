"""What needs JAX: CVaR-SGD, and the two studies that use it."""
