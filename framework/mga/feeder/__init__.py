"""The feeder trade: tours from hubs, where one call handles all of a port's cargo."""
