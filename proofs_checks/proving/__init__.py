"""The solver: forms as logic, and claims run against it."""
