"""Threads, forks and Ctrl-C."""

import logging
import multiprocessing
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import stencilfit

# It would take minutes.
ENDLESS = {"method": "paper", "optimizer": "adam", "max_iterations": 10**7}


@pytest.fixture
def interrupt_at_first_note():
    """Has another thread send Ctrl-C, once a call is surely inside the library."""
    has_begun, is_over = threading.Event(), threading.Event()
    handler = logging.Handler()
    handler.emit = lambda record: has_begun.set()
    logger = logging.getLogger("stencilfit")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)

    def interrupt():
        has_begun.wait()
        # The caller's thread is back in the library by then, so this needs it to free the GIL.
        if not is_over.wait(0.2):
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    (thread := threading.Thread(target=interrupt)).start()
    yield
    is_over.set()
    has_begun.set()
    thread.join()
    signal.signal(signal.SIGINT, previous)
    logger.removeHandler(handler)


@pytest.mark.filterwarnings("error")
def test_ctrl_c_ends_a_training_with_its_best_model(interrupt_at_first_note, waves):
    with pytest.raises(KeyboardInterrupt) as caught:
        stencilfit.train(data=waves, frame_dt=0.01, learning_rate=1e-9, **ENDLESS)
    assert caught.value.model.training.stop == "cancelled"


def test_ctrl_c_ends_a_run(interrupt_at_first_note, waves):
    model = stencilfit.new(stencil="upwind", points=32, integrator="rk4", dt=0.01)
    with pytest.raises(KeyboardInterrupt):
        stencilfit.simulate(model, initial=waves[0], until=9e6)


def trained(seed):
    return bytes(
        stencilfit.train(width=5, engine="physical", cases=200, seed=seed, max_iterations=9)
    )


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
def test_threads_and_forked_children_train_alike():
    expected = [trained(seed) for seed in range(2)]
    with multiprocessing.get_context("fork").Pool(2) as processes:
        assert processes.map_async(trained, range(2)).get(120) == expected
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(trained, range(2))) == expected
