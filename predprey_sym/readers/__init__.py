"""Claim files, plain equations, LaTeX and XPPAUT: each gives a `Document`."""
