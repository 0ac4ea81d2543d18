"""Sets of polylines: joining, searching, selecting, weighing and contracting them."""
