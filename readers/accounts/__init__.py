"""Reads account lists and billing exports, one account after another."""
