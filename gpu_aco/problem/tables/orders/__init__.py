"""Turns the columns of a table of orders, and of a table of vehicles, into a fleet.

`order_roles` and `vehicle_roles` give each column its role. `clock` settles units, days and time
zones for both tables at once. `details` takes the steps in turn, when the problem is given a fleet.
"""
