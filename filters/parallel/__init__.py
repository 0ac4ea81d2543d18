"""ParaView's MPI ranks, and gathering an input from them."""
