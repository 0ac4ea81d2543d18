"""Tractogram files, over nibabel and trx-python. Points are in RAS+ world millimetres."""
