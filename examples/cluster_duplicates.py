"""Turn a table of matched pairs of records into clusters of duplicates."""

import pandas as pd

import gpuconn

records = pd.DataFrame(
    {
        "id": ["007", "012", "019", "023", "031"],
        "title": ["Red kettle", "Kettle, red", "Desk lamp", "red kettle 1.7 l", "Oak stool"],
    }
)
matches = pd.DataFrame({"left": ["007", "012"], "right": ["012", "023"]})

# With the table of all ids, unmatched records are kept, and the labels follow its rows.
graph = gpuconn.Graph.from_named_edges(matches["left"], matches["right"], vertices=records["id"])
records["cluster"] = gpuconn.connected_components(graph).labels
print(records.groupby("cluster")["id"].apply(list).tolist())
