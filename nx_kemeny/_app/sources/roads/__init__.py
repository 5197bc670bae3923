"""The fourth stage: streets as resistors that carry all journeys at once."""
