"""Budgets of work, processes, caches, and results that are missing."""
