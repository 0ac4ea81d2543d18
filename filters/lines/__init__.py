"""Reads lines as curves, and writes curves with their colours."""
