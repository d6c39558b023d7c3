"""Turns the columns of a table of orders, and of a table of vehicles, into a fleet.

`roles` gives each column its role. `clock` settles units, days and time zones for both tables at
once. `details` puts the parts together, once the problem is given a fleet.
"""
