"""The half-edge mesh of particles that a streak surface is made of."""
