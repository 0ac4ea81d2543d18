"""The two methods of fibre contraction: through all samples, and through representatives of them."""
