"""The records that the stages of a derivation hand on."""
