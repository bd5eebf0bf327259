"""The mean-field ODE, its equilibria and their stability."""
