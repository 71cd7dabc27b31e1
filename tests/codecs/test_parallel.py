import threading
import time

import pytest

from paleopix.codecs.core.parallel import map_in_order


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("count", [0, 1, 2, 9])
def test_results_keep_their_order(threads, count):
    def slower_when_even(number):
        time.sleep(0.002 * (1 - number % 2))
        return -number

    assert list(map_in_order(slower_when_even, range(count), threads)) == [-number for number in range(count)]


def test_few_items_are_held_at_once():
    items = iter(range(100))
    results = map_in_order(str, items, 2)
    assert next(results) == "0"
    assert next(items) == 3


@pytest.mark.parametrize(("count", "threads", "here"), [(1, 2, True), (3, 1, True), (3, 2, False)])
def test_threads_are_used_only_where_they_help(count, threads, here):
    used = set(map_in_order(lambda _: threading.get_ident(), range(count), threads))
    assert (threading.get_ident() in used) is here


def test_a_failure_reaches_the_caller_once_the_other_work_has_ended():
    ended = []

    def work(number):
        time.sleep(0.02 * number)
        ended.append(1 / number)

    with pytest.raises(ZeroDivisionError):
        list(map_in_order(work, range(2), 2))
    assert ended == [1]
