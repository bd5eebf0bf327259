"""Short and accurate ways to write a closed form."""
