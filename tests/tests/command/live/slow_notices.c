// Preloaded, this stands for a busy machine. libjack unmaps a client's memory when it hears that the
// client has left, and holds a lock meanwhile. Here that takes 50 ms.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int munmap(void *start, size_t len) {
    Dl_info caller;
    if (dladdr(__builtin_return_address(0), &caller) && strstr(caller.dli_fname, "libjack")) {
        usleep(50000);
    }
    return syscall(SYS_munmap, start, len);
}
