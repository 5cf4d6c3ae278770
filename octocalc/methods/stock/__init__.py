"""One stock from landings to advice: fleets, the front-door template, and the note."""
