"""The engine's results and rules as sentences in the active language. Nothing here makes a bill."""
