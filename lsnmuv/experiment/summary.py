"""From one row a trial to one row a method and sample size."""

import pandas as pd

from lsnmuv.experiment.study import SCORES


def summarise(trials: pd.DataFrame) -> pd.DataFrame:
    """The count of `trials` and of `failed` ones, the mean of each score, and the median `seconds`.

    A failed trial stays in the means, with its scores of 0. `<score>_sd` is the paper's error bar:
    the standard deviation of the batches' means, which is NaN for a single batch.
    """
    keys, scores = ["method", "n"], list(SCORES)
    groups = trials.groupby(keys, sort=False)
    batch_means = trials.groupby([*keys, "batch"])[scores].mean()
    columns = [
        groups.agg(trials=("failed", "size"), failed=("failed", "sum")),
        groups[scores].mean(),
        batch_means.groupby(keys).std().add_suffix("_sd"),
        groups[["seconds"]].median(),
    ]
    rank = {method: position for position, method in enumerate(trials["method"].unique())}
    order = sorted(columns[0].index, key=lambda key: (rank[key[0]], key[1]))
    return pd.concat(columns, axis=1).loc[order].reset_index()
