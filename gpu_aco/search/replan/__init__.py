"""Plans a day again while it is being driven.

The previous plan is taken to have been driven on time. No solver knows of this: the whole day is
solved again, as a derived problem whose own rules hold the past in place.

past.py       splits each vehicle's previous route into what is settled and what lies ahead
vehicles.py   makes a vehicle type of each, with the shift and the breaks that are left to it
rules.py      states the rest as the stops' windows, release times and allowed vehicles
repair.py     keeps what is possible of the routes, before the search and after it
restore.py    puts the past, as it was driven, back into the routes
report.py     tells what has changed
solve.py      runs these in turn
"""
