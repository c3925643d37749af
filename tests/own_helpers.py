"""A module of a user's own, on which claims draw."""

NAMES = {"age", "income"}
count = 0


def is_unnamed(variable):
    return variable not in NAMES
