"""What only fleets need: VRPLIB's and Solomon's instances, road matrices, and plans."""
