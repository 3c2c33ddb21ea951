"""Prints Dask's rate of no-op tasks and the round trip of one, in seconds."""

import statistics
import time

from distributed import Client, LocalCluster


def nothing(i):
    return i


if __name__ == "__main__":
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        client.gather(client.map(nothing, range(-500, 0)))
        began = time.perf_counter()
        client.gather(client.map(nothing, range(5000)))
        rate = 5000 / (time.perf_counter() - began)
        trips = []
        for i in range(5000, 5200):
            began = time.perf_counter()
            client.submit(nothing, i).result()
            trips.append(time.perf_counter() - began)
        print(rate, statistics.mean(trips))
