"""Lists and matrices of parameter values in CSV files."""
