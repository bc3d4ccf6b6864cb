"""Evaluates a model over its rows: solving, rounding and simulation."""
