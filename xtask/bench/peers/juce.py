"""Runs JUCE's convolver, through pedalboard, whenever the benchmark asks.

Arguments: the response, one period of the input, the output, the rate and the block size. The
files hold two channels of raw f32, one after the other. Each line read is a command and a number,
and gets one line in reply.
"""

import sys
import time

import numpy as np
from numpy.typing import NDArray
from pedalboard import Convolution

Stereo = NDArray[np.float32]


def read(path: str) -> Stereo:
    return np.fromfile(path, np.float32).reshape(2, -1)


def prepare(response: Stereo, rate: float, partition: int) -> Convolution:
    """JUCE sizes its partitions by the largest block so far, so one such block chooses them."""
    convolver = Convolution(response, 1.0, rate)
    silence = np.zeros((2, partition), np.float32)
    convolver.process(silence, rate, buffer_size=partition, reset=False)
    return convolver


def main() -> None:
    response, period, output_path = read(sys.argv[1]), read(sys.argv[2]), sys.argv[3]
    rate, block = float(sys.argv[4]), int(sys.argv[5])
    for line in sys.stdin:
        command, number = line.split()[0], int(line.split()[1])
        start = time.process_time()
        if command == "prepare":
            convolver = prepare(response, rate, number)
        else:
            signal = np.tile(period, number // period.shape[1] + 1)[:, :number].copy()
            start = time.process_time()
            output = convolver.process(signal, rate, buffer_size=block, reset=False)
        seconds = time.process_time() - start
        if command == "capture":
            output[:, -period.shape[1] :].tofile(output_path)
        print(seconds, flush=True)


if __name__ == "__main__":
    main()
