/* Qtractor opens no session without the ALSA sequencer, which containers lack. Preloaded, this
 * stands in for its device: one that has no other clients, and that nothing ever arrives from. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>

#include <sound/asound.h>
#include <sound/asequencer.h>

int open(const char *path, int flags, ...) {
    if (strcmp(path, "/dev/snd/seq") == 0)
        return eventfd(0, flags & O_NONBLOCK);
    va_list rest;
    va_start(rest, flags);
    int mode = va_arg(rest, int);
    va_end(rest);
    return openat(AT_FDCWD, path, flags, mode);
}

/* What open() becomes in a fortified build. */
int __open_2(const char *path, int flags) {
    return open(path, flags);
}

int ioctl(int descriptor, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    if (_IOC_TYPE(request) != 'S') {
        int (*real)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");
        return real(descriptor, request, argument);
    }
    switch ((unsigned)request) {
    case SNDRV_SEQ_IOCTL_PVERSION:
        *(int *)argument = SNDRV_SEQ_VERSION;
        return 0;
    case SNDRV_SEQ_IOCTL_CLIENT_ID:
        *(int *)argument = 128;
        return 0;
    case SNDRV_SEQ_IOCTL_QUERY_NEXT_CLIENT:
    case SNDRV_SEQ_IOCTL_QUERY_NEXT_PORT:
    case SNDRV_SEQ_IOCTL_QUERY_SUBS:
        errno = ENOENT;
        return -1;
    default:
        return 0;
    }
}
