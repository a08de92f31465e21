"""Tables that rank by a product of ratings: the FMEA, and the preliminary hazard table."""
