"""Stage 4: answers that combine formulas, simulation and exact chains."""
