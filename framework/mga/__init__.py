"""Plan the tours of feeder vessels."""
