"""Results for people: terminal text, CSV, figures and an HTML page, from result files alone."""
