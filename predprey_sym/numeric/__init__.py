"""Floating-point routes that share no algebra with the exact ones, and so can check them."""
