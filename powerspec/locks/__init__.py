"""Lock files: writing them, checking a study against one, and comparing two."""
