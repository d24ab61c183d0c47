"""Calculations that several questions share: variations on a case, its year, and its doubts."""
