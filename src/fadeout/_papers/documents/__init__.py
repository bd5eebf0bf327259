"""What `regenerate` writes about a paper: its LaTeX, its ledger and the data of `show`."""
