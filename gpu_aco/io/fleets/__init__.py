"""What only fleets need: the public formats of instances, road matrices, and plans."""
