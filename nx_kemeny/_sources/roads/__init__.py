"""Streets as a resistor network that carries everyone's journeys at once."""
