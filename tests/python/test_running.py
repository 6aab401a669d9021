"""Long work: the GIL, progress and Ctrl-C."""

import os
import signal
import threading
import time

import melon
import pytest

# Far more than any step needs, even on a loaded machine.
PATIENCE = 120


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A shell starts a background job with SIGINT ignored, and Python then leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def threads():
    return set(os.listdir("/proc/self/task"))


def calls(model):
    solves = [
        lambda name=name, **keywords: model.solve(solver=name, method="plain", **keywords)
        for name in melon.SOLVERS
    ]
    return [model.solve, *solves, lambda **keywords: model.marginals(tolerance=1e-9, **keywords)]


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="it lists threads in /proc")
def test_ctrl_c_from_another_thread_stops_the_work_and_leaves_no_thread(intractable):
    for call in calls(intractable):
        before, started = threads(), time.monotonic()
        # The timer can fire only if the call has released the GIL.
        timer = threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
        timer.start()
        with pytest.raises(KeyboardInterrupt) as caught:
            call(time_limit=PATIENCE)
        timer.join()
        assert time.monotonic() - started < PATIENCE
        assert caught.value.result.status not in ("optimal", "exact")
        # A thread that has ended may stay listed for a moment.
        time.sleep(0.05)
        assert threads() <= before


def test_an_exception_in_a_listener_stops_the_run_and_keeps_its_world(intractable):
    seen = []

    def listen(progress):
        seen.append((threading.current_thread(), progress))
        if progress.cost is not None:
            raise TimeoutError

    with pytest.raises(TimeoutError) as caught:
        intractable.solve(progress=listen, time_limit=PATIENCE)
    solution = caught.value.result
    assert solution.status == "feasible" and solution.cost <= seen[-1][1].cost
    assert intractable.score(solution).cost == solution.cost
    assert {thread for thread, _ in seen} == {threading.current_thread()}


def test_learning_reports_progress_and_can_be_stopped():
    def stop(progress):
        assert progress.method == "pseudo"
        raise KeyboardInterrupt

    template = melon.Model("Heads(toss)\nHeads(t)", "Heads(A)\nHeads(B)\n!Heads(C)")
    with pytest.raises(KeyboardInterrupt) as caught:
        template.learn(method="pseudo", progress=stop)
    assert caught.value.result.weights[0]["weight"] > 0


def test_progress_is_shown_on_request_only(smokers, capfd):
    smokers.solve()
    assert capfd.readouterr() == ("", "")
    smokers.solve(progress=True)
    assert "cost 1," in capfd.readouterr().err


def test_threads_share_a_model(smokers):
    costs = []
    workers = [threading.Thread(target=lambda: costs.append(smokers.solve().cost)) for _ in "abcd"]
    for step in (threading.Thread.start, threading.Thread.join):
        for worker in workers:
            step(worker)
    assert costs == [1.0] * 4


def test_ctrl_c_stops_an_export_before_it_has_a_result():
    model = melon.Model("t = {1, ..., 200}\nR(t, t)\n1 R(x, y) ^ R(y, z) => R(x, z)")
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        model.export("lp")
    timer.join()
    assert not hasattr(caught.value, "result")
