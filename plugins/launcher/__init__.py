"""The `strandline` command. It runs in any Python 3.9 or newer, with only the standard library."""
