"""Our RQ queue. Each piece of a job is an RQ job on it, called a task here to tell the two apart."""

from typing import Any

from rq import Queue, Retry, Worker
from rq.serializers import JSONSerializer

from worker.keys import key

QUEUE = "ldpc-witness"
TRIES = 10


def rq_queue(redis: Any) -> Queue:
    return Queue(QUEUE, connection=redis, serializer=JSONSerializer)


def enqueue(redis: Any, commands: Any, job_id: str, number: str, description: str, at_front: bool) -> None:
    task = Queue.prepare_data(
        "worker.task.run_piece", (job_id, number), job_id=f"{job_id}-{number}", description=description,
        timeout=-1, result_ttl=0, failure_ttl=86_400, retry=Retry(TRIES - 1, enqueue_at_front=True),
        at_front=at_front,
    )  # fmt: skip
    rq_queue(redis).enqueue_many([task], commands)


def overtake(redis: Any, commands: Any, task_id: str) -> None:
    """Move a task up as far as it can go without any other being overtaken twice, which could starve it."""
    commands.execute_command("OVERTAKE", rq_queue(redis).key, key("overtaken"), task_id)


def withdraw(redis: Any, commands: Any, job_id: str) -> None:
    """Delete the waiting tasks of a job's pieces. Those that have started will find nothing to do."""
    queue, prefix = rq_queue(redis), f"{job_id}-"
    pieces = key("job", job_id, "pieces")
    commands.execute_command("WITHDRAW", queue.key, pieces, prefix, queue.job_class.key_for(prefix))


def last_failure(redis: Any, task_ids: list[str]) -> str | None:
    """If RQ has given up on one of these tasks, the last line of its traceback."""
    for task in map(rq_queue(redis).fetch_job, task_ids):
        if task and task.is_failed:
            return (getattr(task.latest_result(), "exc_string", "") or "unknown").splitlines()[-1]
    return None


def retire(redis: Any, worker_key: str, fault: str | None = None) -> None:
    """Tell RQ that a worker has ended, so that its task need not wait. Only a fault uses up a try."""
    queue = rq_queue(redis)
    if worker := Worker.find_by_key(worker_key, redis, serializer=JSONSerializer):
        for execution in worker.get_current_executions():
            if (task := queue.fetch_job(execution.job_id)) and task.is_started:
                task.retries_left = (task.retries_left or 0) + (fault is None)
                worker.handle_job_failure(task, queue, exc_string=fault, execution=execution)
        worker.register_death()
