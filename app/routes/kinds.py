"""The kinds of job that the service offers."""

from app.routes import decodings, simulations, thresholds

JOBS = (
    simulations.JOB,
    thresholds.JOB,
    decodings.JOB,
)
