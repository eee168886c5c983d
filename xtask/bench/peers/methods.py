"""Times SciPy's fastest way to convolve two lengths in f64.

Usage: methods.py A_LENGTH B_LENGTH. The first line printed is the method's name and the middle
sample of its result. Each line read is then answered with the seconds that one call takes.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import signal

BATCH_SECONDS = 0.01
# Beyond this many products the direct method takes seconds, and has lost long before.
MOST_PRODUCTS = 3e9

Method = Callable[[Any, Any], Any]


def sequence(length: int, step: int) -> Any:
    return np.arange(length, dtype=np.int64) * step % 1009 / 1009 - 0.5


def seconds(method: Method, a: Any, b: Any, calls: int) -> float:
    start = time.perf_counter()
    for _ in range(calls):
        method(a, b)
    return (time.perf_counter() - start) / calls


def main() -> None:
    a, b = sequence(int(sys.argv[1]), 389), sequence(int(sys.argv[2]), 617)
    methods: dict[str, Method] = {
        "fftconvolve": signal.fftconvolve,
        "oaconvolve": signal.oaconvolve,
    }
    if len(a) * len(b) <= MOST_PRODUCTS:
        # What SciPy's direct method calls, without the checks that SciPy puts before it.
        methods["direct"] = np.convolve
    trials = 2 if len(a) > 100_000 else 20
    times = {
        name: min(seconds(method, a, b, 1) for _ in range(trials))
        for name, method in methods.items()
    }
    best = min(times, key=times.__getitem__)
    result = methods[best](a, b)
    print(best, float(result[len(result) // 2]), flush=True)
    del result
    calls = int(BATCH_SECONDS / times[best]) + 1
    for _ in sys.stdin:
        print(seconds(methods[best], a, b, calls), flush=True)


if __name__ == "__main__":
    main()
