"""Polynomials, signs, roots and the decision procedure. Knows nothing of ecology."""
