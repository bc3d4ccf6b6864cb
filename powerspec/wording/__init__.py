"""Numbers and text as people read them, and the templates that put facts into sentences."""
