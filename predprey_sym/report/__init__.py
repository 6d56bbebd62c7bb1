"""Renders results, and computes none."""
