"""What only fleets need: VRPLIB and Solomon files, the details of stops, and plans."""
