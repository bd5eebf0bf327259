"""Rare extinction: the WKB action, optimal paths and rare-event simulation."""
