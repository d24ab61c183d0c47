"""Turns a table's rows into checked, dated uses of water, and picks a winter's bills from them."""
