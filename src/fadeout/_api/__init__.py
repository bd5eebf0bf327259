"""The public functions, and the objects that users hold.

They stand above the engine and its printers. Each object wraps one of the engine's records.
"""
