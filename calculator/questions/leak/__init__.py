"""I had a leak: what it costs, and how to ask for an adjustment."""
