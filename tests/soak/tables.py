"""The rules that only a table has, as the jobs and links that the manual says they stand for."""

KEYS = {"setter", "setup", "quantity", "transfer", "lot"}


def is_a_table(shop):
    return any(KEYS & job.keys() for job in shop["jobs"])


def spelled_out(shop):
    """Return the shop without those rules."""
    if not is_a_table(shop):
        return shop
    given = {job["id"]: job for job in shop["jobs"]}
    jobs = [own for job in shop["jobs"] for own in _jobs_of(job | {"after": _links_of(job, given)})]
    return shop | {"jobs": [{key: job[key] for key in job.keys() - KEYS} for job in jobs]}


def _lots(job):
    """Each lot's id and pieces."""
    firsts = range(0, job["quantity"], job["lot"])
    return [(f"{job['id']}/lot {n}", min(job["lot"], job["quantity"] - first)) for n, first in enumerate(firsts, 1)]


def _links_of(job, given):
    links = []
    for link in job["after"]:
        need = given[link["id"]]
        if "lot" in need:
            links += [link | {"id": id} for id, _ in _lots(need)]
        elif "transfer" in need:
            first, last = (own["duration"] * need["transfer"] // need["quantity"] for own in (need, job))
            links += [link | {"type": "SS", "lag": first}, link | {"type": "FF", "lag": last}]
        else:
            links.append(link)
    return links


def _jobs_of(job):
    if "setter" in job:
        setup = {"id": f"{job['id']}/set-up", "resource": job["setter"], "duration": job["setup"], "after": []}
        at_once = {"id": setup["id"], "type": "SS", "max_lag": 0}
        return [setup, job | {"duration": job["setup"] + job["duration"], "after": [*job["after"], at_once]}]
    if "lot" in job:
        of_the_end = {"id", "due", "deadline", "penalty", "penalty_rate"}
        work = {key: job[key] for key in job.keys() - of_the_end}
        lots = [work | {"id": id, "duration": job["duration"] * own // job["quantity"]} for id, own in _lots(job)]
        end = {key: job[key] for key in job.keys() & of_the_end}
        return [*lots, end | {"duration": 0, "after": [{"id": lot["id"]} for lot in lots]}]
    return [job]
