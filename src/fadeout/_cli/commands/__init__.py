"""One module a command. Each registers itself, and imports the engine only when run."""
