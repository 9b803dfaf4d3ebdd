"""What a model does in the long run, found without waiting for it."""
