// A C interface to zita-convolver, stereo and synchronous, for the benchmark to load.

#include <algorithm>
#include <sched.h>
#include <unistd.h>
#include <zita-convolver.h>

extern "C" {

// Null if zita-convolver refuses the settings. Its threads need a moment before the first block.
Convproc *zita_new(float *left, float *right, uint32_t taps, uint32_t block, uint32_t max_partition,
                   float density) {
    auto *convolver = new Convproc;
    convolver->set_options(Convproc::OPT_FFTW_MEASURE | Convproc::OPT_VECTOR_MODE);
    if (convolver->configure(2, 2, taps, block, block, max_partition, density) ||
        convolver->impdata_create(0, 0, 1, left, 0, taps) ||
        convolver->impdata_create(1, 1, 1, right, 0, taps) ||
        convolver->start_process(0, SCHED_OTHER)) {
        delete convolver;
        return nullptr;
    }
    return convolver;
}

void zita_process(Convproc *convolver, const float *const *input, float *const *output,
                  uint32_t block) {
    for (int channel : {0, 1}) std::copy_n(input[channel], block, convolver->inpdata(channel));
    convolver->process(true);
    for (int channel : {0, 1}) std::copy_n(convolver->outdata(channel), block, output[channel]);
}

void zita_delete(Convproc *convolver) {
    convolver->stop_process();
    while (!convolver->check_stop()) usleep(200);
    delete convolver;
}
}
