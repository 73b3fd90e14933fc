"""Judgement of daily P&L."""
