"""Text formatting that both the `readers` package and the pages use."""
