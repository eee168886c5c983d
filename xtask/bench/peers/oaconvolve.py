"""Renders a WAV file with SciPy. Arguments: the threads, the input, the response, the output.

Prints the seconds that took, which leave out starting Python and importing SciPy.
"""

import sys
import time

import numpy as np
from scipy import fft, signal
from scipy.io import wavfile


def main() -> None:
    workers, input_path, response_path, output_path = sys.argv[1:]
    start = time.perf_counter()
    rate, audio = wavfile.read(input_path, mmap=True)
    _, response = wavfile.read(response_path)
    planar = [np.ascontiguousarray(each.T) for each in (audio, response)]
    with fft.set_workers(int(workers)):
        output = signal.oaconvolve(*planar, axes=1)
    wavfile.write(output_path, rate, np.stack(output, axis=1))
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main()
