"""Account lists and billing exports, read as one account after another."""
