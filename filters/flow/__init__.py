"""Reads vector fields and seeds, and writes the surfaces that grow in them."""
