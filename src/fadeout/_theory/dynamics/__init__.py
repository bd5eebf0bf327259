"""Trajectories, and rates that depend on time."""
