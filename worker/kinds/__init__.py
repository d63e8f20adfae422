"""The kinds of job. Each file here is named after its route, and its `KIND` is its class."""

from importlib import import_module
from pkgutil import iter_modules

from worker.job import Job, Kind

KINDS: dict[str, type[Kind]] = {
    module.name.replace("_", "-"): import_module(f"{__name__}.{module.name}").KIND
    for module in iter_modules(__path__)
}


def kind_of(job: Job) -> Kind:
    return KINDS[job.kind](job)
