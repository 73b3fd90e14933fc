"""The paper's rule: forecast a basket, and size it over a distribution of models."""
