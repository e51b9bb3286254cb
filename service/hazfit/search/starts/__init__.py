"""Where the climbs begin: designed points, moved onto the data."""
