// zita-convolver, synchronous, for the benchmark to load. Its variant is the hint of density, which
// decides whether partitions grow by steps of two or of four.

#include "convolver.h"

#include <algorithm>
#include <sched.h>
#include <unistd.h>
#include <zita-convolver.h>

const bool convolver_has_threads = true;

void *convolver_new(const Route *routes, uint32_t count, uint32_t taps, uint32_t block,
                    uint32_t partition, uint32_t variant) {
    auto *convolver = new Convproc;
    convolver->set_options(Convproc::OPT_FFTW_MEASURE | Convproc::OPT_VECTOR_MODE);
    const Route &last = routes[count - 1];
    auto is_refused = [&](const Route &route) {
        auto *samples = const_cast<float *>(route.taps);
        return convolver->impdata_create(route.input, route.output, 1, samples, 0, taps) != 0;
    };
    if (convolver->configure(last.input + 1, last.output + 1, taps, block, block, partition,
                             variant ? 1.0f : 0.01f) ||
        std::any_of(routes, routes + count, is_refused) ||
        convolver->start_process(0, SCHED_OTHER)) {
        delete convolver;
        return nullptr;
    }
    return convolver;
}

void convolver_process(void *handle, const float *const *input, uint32_t inputs,
                       float *const *output, uint32_t outputs, uint32_t block) {
    auto *convolver = static_cast<Convproc *>(handle);
    for (uint32_t n = 0; n < inputs; n++) std::copy_n(input[n], block, convolver->inpdata(n));
    convolver->process(true);
    for (uint32_t n = 0; n < outputs; n++) std::copy_n(convolver->outdata(n), block, output[n]);
}

void convolver_delete(void *handle) {
    auto *convolver = static_cast<Convproc *>(handle);
    convolver->stop_process();
    while (!convolver->check_stop()) usleep(200);
    delete convolver;
}
