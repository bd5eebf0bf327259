"""The ODE and the fluctuations around it, in numbers and in closed form."""
