"""The meaning of statements; verdicts, witnesses and corrections."""
