"""`gpu-aco serve`: the library behind HTTP. A request passes these files in turn:

guard.py     refuses other origins and wrong tokens
routes.py    has the endpoints, and `parameters.py` their options
service.py   saves the body, and keeps jobs until they expire
queues.py    lets work wait for a worker
workers.py   runs it in another process, which stays warm
tasks.py     is what runs there. It calls the library, with `forms.py` and `samples.py`
"""
