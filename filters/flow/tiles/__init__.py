"""A flow that stays on the ranks that hold it, and of which rank 0 fetches the tiles that a surface enters."""
