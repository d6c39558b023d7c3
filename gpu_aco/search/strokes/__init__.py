"""Orders strokes and holes, by handing open paths to the ordinary search.

solve.py     takes the groups in turn
job.py       the tour so far, and the searches that share the time limit
paths.py     a stretch of the tour as a path problem
entries.py   chooses where closed strokes are entered
one_way.py   many strokes that may not be reversed
lifts.py     removes lifts that save no travel
"""
