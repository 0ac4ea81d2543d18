"""What puts the suite into a ParaView, and helpers for its scripts."""
