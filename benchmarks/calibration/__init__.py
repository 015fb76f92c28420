"""Whether the error bars hold: many seeds against independent references."""
