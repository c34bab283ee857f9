/* Preloaded into the program to give it a faulty file system. FAULT names the fault:
 *   no_locks     every file lock fails as unsupported
 *   bad_node     rank 1's writes to HDF5 files fail
 *   kill_N       the process is killed before its Nth write to a checkpoint
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&function))dlsym(RTLD_NEXT, #function))

static int is_set(const char *variable, const char *value) {
    return getenv(variable) && strcmp(getenv(variable), value) == 0;
}

static int name_has(int descriptor, const char *part) {
    char link[64], name[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, name, sizeof name - 1) > 0 && strstr(name, part);
}

static int write_fails(int descriptor) {
    static int writes;
    int fatal;
    if (sscanf(getenv("FAULT"), "kill_%d", &fatal) == 1 && name_has(descriptor, "checkpoint_") && ++writes == fatal)
        raise(SIGKILL);
    int on_rank_1 = is_set("OMPI_COMM_WORLD_RANK", "1") || is_set("PMI_RANK", "1");
    if (!(is_set("FAULT", "bad_node") && on_rank_1 && name_has(descriptor, ".h5")))
        return 0;
    errno = EIO;
    return 1;
}

int flock(int descriptor, int operation) {
    if (!is_set("FAULT", "no_locks"))
        return REAL(flock)(descriptor, operation);
    errno = ENOSYS;
    return -1;
}

ssize_t write(int descriptor, const void *data, size_t count) {
    return write_fails(descriptor) ? -1 : REAL(write)(descriptor, data, count);
}

ssize_t writev(int descriptor, const struct iovec *parts, int count) {
    return write_fails(descriptor) ? -1 : REAL(writev)(descriptor, parts, count);
}

ssize_t pwrite(int descriptor, const void *data, size_t count, off_t offset) {
    return write_fails(descriptor) ? -1 : REAL(pwrite)(descriptor, data, count, offset);
}

ssize_t pwrite64(int descriptor, const void *data, size_t count, off64_t offset) {
    return write_fails(descriptor) ? -1 : REAL(pwrite64)(descriptor, data, count, offset);
}

ssize_t pwritev(int descriptor, const struct iovec *parts, int count, off_t offset) {
    return write_fails(descriptor) ? -1 : REAL(pwritev)(descriptor, parts, count, offset);
}
