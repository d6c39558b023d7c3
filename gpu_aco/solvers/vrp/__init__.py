"""Vehicle routing by SISR: ruin-and-recreate moves under simulated annealing.

It follows Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle Routing
Problems", Transportation Science 54(2), 2020. The first plan comes from Clarke and Wright's
savings. In each round the plan is decomposed into regions, which are annealed side by side.
A move is in kernels/vrp/move.cuh. There are no ants and no trails. A long time limit adds
a population of plans (population.py) and set partitioning (partitioning.py).

A plain fleet has one depot, like vehicles and deliveries. rich/ adds all other rules to the same
search. docs/development.md shows how to add one.
"""
