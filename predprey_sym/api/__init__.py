"""The Python interface. Import its names from `predprey_sym` itself."""
