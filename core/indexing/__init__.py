"""What the indexes are built with: runs, labels, the median split and the binary box tree."""
