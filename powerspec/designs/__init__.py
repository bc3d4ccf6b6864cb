"""Each kind of study turns a calculation's inputs into rules for named columns, and can draw data."""
