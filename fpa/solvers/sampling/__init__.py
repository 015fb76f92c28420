"""What all sampling methods share: batches, their statistics, and the one driver."""
