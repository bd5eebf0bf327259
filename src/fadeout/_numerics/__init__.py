"""Numeric routines that need NumPy alone.

The engine imports these modules, and the generator copies their source into the files that it
writes. That is why every name starts with an underscore: no model's name can clash with it.
"""
