"""The kinds of job that the service offers."""

from app.routes import decodings, error_floors, simulations, thresholds

JOBS = (
    simulations.JOB,
    thresholds.JOB,
    decodings.JOB,
    error_floors.JOB,
)
