"""Everything that can be derived from a model unprompted, as data for the reports."""
