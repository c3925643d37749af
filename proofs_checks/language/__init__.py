"""All that a claim's author sees: claim, premise, h and the world."""
