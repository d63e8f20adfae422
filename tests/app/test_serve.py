"""How `serve` starts, refuses to start, and ends."""

import signal

import pytest

from tests.service import (
    COMMAND,
    DECODE,
    ENDLESS,
    Process,
    Server,
    SystemRedis,
    eventually,
    frames_done,
    is_alive,
    kill,
)  # fmt: skip


def test_a_second_serve_on_the_same_folder_or_port_is_refused(server, tmp_path):
    with Process(tmp_path, COMMAND, "serve", "--port", 0, "--data-dir", server.data_dir) as second:
        assert "in use by another ldpc-witness serve" in second.last_words()
    port = server.http.base_url.port
    with Process(tmp_path, COMMAND, "serve", "--port", port, "--data-dir", tmp_path / "data") as second:
        assert f"port {port} is already in use" in second.last_words()
    server.finished(server.submit("decodings", DECODE))


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["serve", "--port", "many"], "LDPC_WITNESS_PORT"),
        (["serve", "--port", 0, "--redis-url", "nowhere"], "--redis-url"),
        (["worker", "--redis-url", "redis://:ab/c#d@127.0.0.1:6379/0"], "percent-encode"),
        (["worker"], "--redis-url is required"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, arguments, says):
    with Process(tmp_path, COMMAND, *arguments) as refused:
        assert says in refused.last_words()


def test_a_redis_that_may_lose_data_gets_a_warning(tmp_path):
    with (
        SystemRedis(tmp_path, "--appendonly", "yes") as redis,
        Process(tmp_path, COMMAND, "serve", "--port", 0, "--workers", 0, "--redis-url", redis.url) as serve,
    ):
        eventually(lambda: "run it with --appendfsync always\n" in serve.log)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["Ctrl-C", "kill -9", "kill -9 with its supervisors"])
def test_no_process_is_left(tmp_path, ending):
    with Server(tmp_path / ("too-long-for-a-socket-" * 5)) as server:
        server.job_when(server.submit("simulations", ENDLESS), frames_done)
        family = server.family()
        try:
            if ending == "Ctrl-C":
                server.process.send_signal(signal.SIGINT)
                assert server.process.wait(15) == 0
                assert not any(map(is_alive, family))
                assert "Traceback" not in server.log
            else:
                kill(*(family[0].children() if "supervisors" in ending else []), family[0])
                eventually(lambda: not any(map(is_alive, family)), 15, "the end of every process")
        finally:
            kill(*family)
