"""Reads tables, as people save them, into dated uses of water. It has no HTTP and no models."""
