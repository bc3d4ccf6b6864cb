"""Evaluates any model over its rows: solving, verifying, rounding and simulation. It knows no kind of study."""
