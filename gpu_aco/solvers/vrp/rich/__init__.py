"""What SISR needs for a rich fleet: any fleet that is not `Fleet.is_plain`."""
