"""The linear noise approximation: stationary covariances and spectra."""
