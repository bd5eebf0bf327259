"""Formulas against simulation, users' claims, and sweeps."""
