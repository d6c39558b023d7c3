"""Plans a day again while it is being driven.

The previous plan is taken to have been driven on time. No solver knows of this: the whole day is
solved again, as a problem whose own rules hold the past in place.

past.py       splits each vehicle's previous route into what is settled and what lies ahead
rules.py      states that as windows, release times, priorities and allowed vehicles
merge.py      puts the past as it was driven back into the routes that the search found
solve.py      runs these in turn
"""
