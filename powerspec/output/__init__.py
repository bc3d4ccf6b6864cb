"""A solved study for the terminal, and as CSV, JSON and Excel."""
