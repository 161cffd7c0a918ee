"""The lessons: each a problem, a view, a short text and something to try."""
