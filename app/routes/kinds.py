"""The kinds of job that the service offers."""

from app.routes import decodings, distances, error_floors, simulations, thresholds

JOBS = (
    simulations.JOB,
    thresholds.JOB,
    decodings.JOB,
    distances.JOB,
    error_floors.JOB,
)
