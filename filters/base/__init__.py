"""What an algorithm is made of: its descriptor, its settings and its cache."""
