/* Preloaded into the program to give it a faulty machine. FAULT names the fault:
 *   no_locks     every file lock fails as unsupported
 *   mandatory_locks  as on SMB, flock locks all of a file's bytes, and no other open file may read a locked byte
 *   fast_clock   the date is an hour ahead
 *   full_disk    the folder disk in the working folder has room for DISK_BYTES
 *   bad_node     rank 1's writes to HDF5 files fail
 *   bad_cache    rank 1's writes to HDF5 files seem to succeed, and syncing them fails
 *   kill_N       the process is killed before its Nth write to a checkpoint
 *   small_node   the file meminfo in the working folder stands for /proc/meminfo
 *   ch3          MPI takes SIGUSR1 for itself when it starts, as MPICH's ch3 device does
 *   no_end       MPI_Finalize never returns
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&function))dlsym(RTLD_NEXT, #function))

/* The one optional argument of a call, passed on as it came. */
#define OPTIONAL(type, after) ({ va_list rest; va_start(rest, after); type value = va_arg(rest, type); va_end(rest); value; })

static int is_set(const char *variable, const char *value) {
    return getenv(variable) && strcmp(getenv(variable), value) == 0;
}

static int name_has(int descriptor, const char *part) {
    char link[64], name[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, name, sizeof name - 1) > 0 && strstr(name, part);
}

static int fails_on_rank_1(const char *fault, int descriptor) {
    int on_rank_1 = is_set("OMPI_COMM_WORLD_RANK", "1") || is_set("PMI_RANK", "1");
    if (!(is_set("FAULT", fault) && on_rank_1 && name_has(descriptor, ".h5")))
        return 0;
    errno = EIO;
    return 1;
}

static __thread off_t bytes_used;

static int count_bytes(const char *path, const struct stat *file, int kind) {
    (void)path;
    bytes_used += kind == FTW_F ? file->st_size : 0;
    return 0;
}

static int lacks_room(int descriptor, off_t bytes) {
    if (!(is_set("FAULT", "full_disk") && name_has(descriptor, "/disk/run/")))
        return 0;
    bytes_used = 0;
    ftw("disk", count_bytes, 4);
    errno = ENOSPC;
    return bytes_used + bytes > atol(getenv("DISK_BYTES"));
}

static int write_fails(int descriptor) {
    static int writes;
    int fatal;
    if (sscanf(getenv("FAULT"), "kill_%d", &fatal) == 1 && name_has(descriptor, "checkpoint_") && ++writes == fatal)
        raise(SIGKILL);
    return lacks_room(descriptor, 1) || fails_on_rank_1("bad_node", descriptor);
}

static void ignore(int signal_number) {
    (void)signal_number;
}

int MPI_Init_thread(int *count, char ***arguments, int wanted, int *given) {
    int outcome = REAL(MPI_Init_thread)(count, arguments, wanted, given);
    if (is_set("FAULT", "ch3"))
        signal(SIGUSR1, ignore);
    return outcome;
}

int MPI_Finalize(void) {
    while (is_set("FAULT", "no_end"))
        pause();
    return REAL(MPI_Finalize)();
}

int open64(const char *path, int flags, ...) {
    int is_replaced = is_set("FAULT", "small_node") && strcmp(path, "/proc/meminfo") == 0;
    return REAL(open64)(is_replaced ? "meminfo" : path, flags, OPTIONAL(int, flags));
}

int fallocate(int descriptor, int mode, off_t offset, off_t bytes) {
    return lacks_room(descriptor, bytes) ? -1 : REAL(fallocate)(descriptor, mode, offset, bytes);
}

int clock_gettime(clockid_t clock, struct timespec *time) {
    /* Looked up once: dlsym is slow, and MPI asks for the time as it spins. */
    static __typeof__(&clock_gettime) real;
    if (!real)
        real = REAL(clock_gettime);
    int outcome = real(clock, time);
    if (clock == CLOCK_REALTIME && is_set("FAULT", "fast_clock"))
        time->tv_sec += 3600;
    return outcome;
}

ssize_t read(int descriptor, void *data, size_t count) {
    if (is_set("FAULT", "mandatory_locks") && name_has(descriptor, "/.lock")) {
        struct flock range = {.l_type = F_RDLCK, .l_whence = SEEK_CUR, .l_len = count};
        if (fcntl(descriptor, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK) {
            errno = EACCES;
            return -1;
        }
    }
    return REAL(read)(descriptor, data, count);
}

int fdatasync(int descriptor) {
    return fails_on_rank_1("bad_cache", descriptor) ? -1 : REAL(fdatasync)(descriptor);
}

int fcntl(int descriptor, int command, ...) {
    if (!(is_set("FAULT", "no_locks") && (command == F_SETLK || command == F_SETLKW || command == F_OFD_SETLK)))
        return REAL(fcntl)(descriptor, command, OPTIONAL(void *, command));
    errno = ENOSYS;
    return -1;
}

int flock(int descriptor, int operation) {
    if (is_set("FAULT", "mandatory_locks") && operation & LOCK_EX)
        return fcntl(descriptor, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK});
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
