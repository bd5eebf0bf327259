"""Named formulas, where they hold, and their limits."""
