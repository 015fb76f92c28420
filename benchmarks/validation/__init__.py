"""Sets the papers' printed values, independent references and our results side by side."""
