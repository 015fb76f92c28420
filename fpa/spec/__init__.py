"""The problem file: its text, expressions, schema and data files."""
