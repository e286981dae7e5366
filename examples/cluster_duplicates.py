"""Turn a table of scored pairs of records into clusters of duplicates."""

import pandas as pd

import gpuconn

records = pd.DataFrame(
    {
        "id": ["007", "012", "019", "023", "031"],
        "title": ["Red kettle", "Kettle, red", "Desk lamp", "red kettle 1.7 l", "Oak stool"],
    }
)
matches = pd.DataFrame(
    {"left": ["007", "012", "019"], "right": ["012", "023", "031"], "score": [0.97, 0.92, 0.4]}
)

# With the records, unmatched ones are kept, and the result follows their rows.
clusters = gpuconn.cluster_pairs(matches, score="score", threshold=0.9, records=records, id="id")
records["cluster"] = clusters["cluster"]
print(records.groupby("cluster")["id"].apply(list).tolist())
