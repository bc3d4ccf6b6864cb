"""Tables, exports, locks, diffs and reports, all read from a solved study."""
