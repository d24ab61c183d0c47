"""Calculates and audits the bills in a billing system's file, with the residents' own engine."""
