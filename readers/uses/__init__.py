"""Dated uses of water, checked, and the winter's bills that they make."""
