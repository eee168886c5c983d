// What a shared library exports for the benchmark to race it: `--peer LIBRARY.so`.

#include <stdint.h>

struct Route {
    uint32_t input, output;
    const float *taps;
};

extern "C" {

// A convolver without latency, for calls of `block` frames. The last route is between the last input
// and the last output, and each has `taps` samples. The benchmark searches for the cheapest
// `partition`, a power of two from `block` on, and the cheapest `variant`, which is 0 or 1. Null
// refuses the settings.
void *convolver_new(const Route *routes, uint32_t count, uint32_t taps, uint32_t block,
                    uint32_t partition, uint32_t variant);

// Its work repeats after `partition` frames.
void convolver_process(void *convolver, const float *const *input, uint32_t inputs,
                       float *const *output, uint32_t outputs, uint32_t block);

void convolver_delete(void *convolver);

// Exported only by a convolver whose own threads work between the calls.
extern const bool convolver_has_threads;
}
