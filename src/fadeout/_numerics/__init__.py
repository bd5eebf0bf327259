"""Numeric routines that need NumPy alone.

The engine imports these modules, and the generator copies their source into the files that it
writes. There each top-level name gets an underscore, so that no model's name can clash with it.
"""
