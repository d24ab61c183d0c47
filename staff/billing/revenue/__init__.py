"""Prices a year of real bills under any rates, for Rate options and `estimate_accounts --year`."""
