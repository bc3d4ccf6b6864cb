"""Rules, ranges, and the declaration of what a kind of study hands to the layers, the engine and the report."""
