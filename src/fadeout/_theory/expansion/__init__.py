"""Later terms of the system-size expansion, and counters."""
