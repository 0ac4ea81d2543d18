"""What the launcher runs inside pvpython."""
