"""Equilibria, linear stability, normal forms, closed forms and global results."""
