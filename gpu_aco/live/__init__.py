"""Tours whose nodes come and go while the search stays alive. The way in is `tour.py`."""
