"""Images of the brain, or of anything else that lies on voxels: their files, their labels, and sampling them."""
