"""The statement language: its syntax, parser and printers, and the data of a claim file."""
