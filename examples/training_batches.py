"""Time-ordered training batches from a Parquet file that is never held whole.

No user and no item is twice in a batch, and each one's ratings keep their order. So one vectorized
step gives exactly what the updates would give one by one. It needs `edgehue[parquet]`.
"""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import edgehue

USERS, ITEMS, RANK, RATINGS = 2000, 500, 4, 400_000
RATE = 0.03
random = np.random.default_rng(0)

# Made-up ratings, which follow hidden tastes.
tastes, traits = random.normal(size=(USERS, RANK)), random.normal(size=(ITEMS, RANK))
users, items = random.integers([[USERS], [ITEMS]], size=(2, RATINGS))
ratings = (tastes[users] * traits[items]).sum(axis=1)
table = pa.table({"time": np.arange(RATINGS), "user": users, "item": items, "rating": ratings})

user_factors = random.normal(scale=0.3, size=(USERS, RANK))
item_factors = random.normal(scale=0.3, size=(ITEMS, RANK))
errors = []

with tempfile.TemporaryDirectory() as folder:
    pq.write_table(table, path := Path(folder, "ratings.parquet"), row_group_size=20_000)
    with pq.ParquetFile(path) as file:
        chunks = file.iter_batches(batch_size=20_000)
        for batch in edgehue.batches(
            chunks, size=256, ordered=True, columns=("user", "item"), bipartite=True
        ):
            user, item, rating = (batch[name].to_numpy() for name in ("user", "item", "rating"))
            left, right = user_factors[user], item_factors[item]
            error = rating[:, None] - (left * right).sum(axis=1, keepdims=True)
            user_factors[user] = left + RATE * error * right
            item_factors[item] = right + RATE * error * left
            errors.append(np.abs(error).mean())

print(f"{RATINGS:,} ratings in {len(errors):,} batches")
print(f"mean error: {np.mean(errors[:100]):.2f} at first, and {np.mean(errors[-100:]):.2f} at last")
