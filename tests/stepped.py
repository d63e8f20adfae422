"""A service that a test moves on step by step."""

import asyncio

import httpx
from rq import SimpleWorker
from rq.serializers import JSONSerializer

from app.http.services import Services
from app.main import create_app
from app.settings import Settings
from worker.queue import rq_queue
from worker.scheduling import recover


class Stepped:
    """The API and a worker in the test's own process. Nothing talks to Redis unless the test asks."""

    def __init__(self, url, **settings):
        self.services = Services(Settings(**settings), url)
        self.services.gate.open.set()
        self.redis, self._runner = self.services.jobs.redis, asyncio.Runner()
        transport = httpx.ASGITransport(create_app(self.services))
        self._http = httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._runner.close()
        self.redis.close()

    def ask(self, method, path, body=None, **options):
        return self._runner.run(self._http.request(method, path, json=body, **options))

    def post_at_once(self, path, bodies):
        async def post_all():
            return await asyncio.gather(*(self._http.post(path, json=body) for body in bodies))

        return self._runner.run(post_all())

    def submit(self, kind, body):
        answer = self.ask("POST", f"/{kind}", body)
        assert answer.status_code == 202, answer.text
        return answer.headers["Location"]

    def work(self, recovering=True):
        """Until nothing is left, even to recover."""
        worker = SimpleWorker([rq_queue(self.redis)], connection=self.redis, serializer=JSONSerializer)
        for _ in range(2):
            while taken := worker.dequeue_job_and_maintain_ttl(None):
                worker.execute_job(*taken)
            if recovering:
                recover(self.redis, recover(self.redis, set()))
