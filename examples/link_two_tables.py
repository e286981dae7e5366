"""Clusters Splink's `link_only` predictions, and finds the match that most needs a second look."""

import pandas as pd

import gpuconn

# These are the columns of `linker.inference.predict()`. Each table numbers its own records, so
# record 1 of "crm" is not record 1 of "shop".
predictions = pd.DataFrame(
    [
        ("crm", 1, "shop", 1, 0.99),
        ("crm", 1, "shop", 2, 0.97),
        ("crm", 2, "shop", 2, 0.91),
        ("crm", 2, "shop", 3, 0.98),
        ("crm", 3, "shop", 3, 0.96),
        ("crm", 4, "shop", 1, 0.35),
    ],
    columns=[
        "source_dataset_l",
        "unique_id_l",
        "source_dataset_r",
        "unique_id_r",
        "match_probability",
    ],
)
MATCH = {
    "source": ("source_dataset_l", "unique_id_l"),
    "target": ("source_dataset_r", "unique_id_r"),
    "score": "match_probability",
    "threshold": 0.9,
}


def show(pairs: pd.DataFrame) -> None:
    clusters = gpuconn.cluster_pairs(pairs, **MATCH)
    print("sizes:", clusters.drop_duplicates("cluster")["size"].tolist())


show(predictions)
worst = gpuconn.review_pairs(predictions, **MATCH)["splits_off"].idxmax()
print("to review:", list(predictions.to_dict("index")[worst].values()))
show(predictions.drop(worst))
