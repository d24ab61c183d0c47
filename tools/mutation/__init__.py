"""Do the tests notice what breaks? `make mutation` makes small faults and reports the unnoticed.

mutmut is not used because it skips every decorated function (seen in 3.10). That would leave out
the properties that decide a bill's check, and the admin's views with their checks of permission.
"""
