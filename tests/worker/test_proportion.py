"""What Redis is sent, and asked for, grows no faster than the work."""

from concurrent.futures import ThreadPoolExecutor

from decoder_core import simulate
from tests.service import SHORT, eventually
from worker.scheduling import recover


def many_failures(points):
    until = {"frame_errors": 10_000}
    return SHORT | {"channel": {"type": "bsc", "p": [0.45] * points}, "until": until, "keep_failures": 10_000}


def test_ten_times_the_points_write_ten_times_as_much(service, relay):
    written = []
    for points in (2, 20):
        relay.reset()
        path = service.submit("simulations", many_failures(points))
        service.work()
        written.append(relay.bytes_written)
    assert written[1] < 13 * written[0]
    assert service.ask("GET", path).json()["points"][:2] == simulate(**many_failures(2), threads=1)["points"]
    relay.reset()
    answer = service.ask("GET", "/simulations")
    assert relay.bytes_read < 2 * len(answer.content)


def test_submissions_at_once_are_each_sent_once_and_all_get_a_connection(service, relay, redis):
    service.submit("simulations", SHORT)
    relay.reset()
    service.submit("simulations", SHORT)
    one = relay.bytes_written
    relay.reset()
    redis.client_pause(9000, all=False)  # So that every thread holds its connection at one time.
    with ThreadPoolExecutor(1) as background:
        background.submit(lambda: eventually(lambda: relay.connections > 100, 9) and redis.client_unpause())
        answers = service.post_at_once("/simulations", [SHORT] * 128)
    assert {answer.status_code for answer in answers} == {202}
    assert relay.connections > 100
    assert relay.bytes_written < 1.3 * 128 * one


def test_a_long_queue_is_not_read_to_add_to_it_or_to_watch_it(service, relay):
    def bytes_read_for_one_more():
        relay.reset()
        path = service.submit("simulations", SHORT)
        recover(service.redis, set())
        service.ask("POST", f"{path}/cancel")
        return relay.bytes_read

    service.submit("simulations", SHORT)
    early = bytes_read_for_one_more()
    for _ in range(50):
        service.submit("simulations", SHORT)
    assert bytes_read_for_one_more() < 1.05 * early
