"""Stage 1: from a file to a validated, immutable Model."""
