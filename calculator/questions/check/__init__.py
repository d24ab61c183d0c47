"""Is my bill right, and why did it change?"""
