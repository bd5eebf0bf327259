"""An independent recalculation from the rates as written."""
