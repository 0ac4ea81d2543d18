"""Tractogram files. Points are in RAS+ world millimetres."""
