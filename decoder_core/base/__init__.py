"""Errors, limits, budgets, threads and the models of options."""
