"""Vehicle routing on the host. `Fleet` itself is in problem/fleet_definition.py.

    input.py            checks what `with_fleet` is given, with stop_input.py and vehicle_input.py.
                        consistency.py finds parts that contradict each other
    evaluation.py       the one evaluator: the costs and faults of any routes. It builds on the legs
                        and loads of visits.py, and on the times of timetable.py and scheduling.py
    plans.py            a plan's forms, its objective, and verification, which violations.py words
    itinerary.py        a route with its times, as results show it
    repair.py           drops what breaks a rule. first_plan.py makes a plan that way
    infeasibility.py    stops that no vehicle can serve even alone, as alone.py finds them
    unassigned.py       tries the others in a plan, by insertion.py and best_insertion.py, and
                        reasons.py says what blocks them

docs/development.md shows how to add a rule.
"""
