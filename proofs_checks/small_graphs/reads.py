"""What a claim may read of a graph beyond its projection and its answers, as bits.

The more it reads, the fewer graphs one run of it can stand for.
"""

ANCESTRY = 1  # among the observed nodes
SEPARATIONS = 2  # the d-separations among them
FORM = 4
DAG = 8  # anything, hidden nodes included
