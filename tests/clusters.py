from distributed import LocalCluster


def loopback_cluster(**options):
    """A real Dask cluster of one worker process, which nothing outside this machine can reach."""
    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=1, **addresses, **options)
