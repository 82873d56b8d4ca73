/* Preloaded into a coordinator, this makes the FAULT_AT-th call that changes its data folder go
 * wrong. Calls count while the file `armed` exists. FAULT says how:
 *
 *   kill    half of the bytes are written, and the process is killed
 *   full    this call and all later ones fail with ENOSPC, except removals
 *   once    this call alone fails with EIO
 *   hang    this call never returns
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

enum verdict { PASS, FAIL, KILL };
static atomic_long calls;

static enum verdict judge(const char *call, const char *path, int takes_space) {
    const char *fault = getenv("FAULT"), *folder = getenv("FAULT_FOLDER");
    int is_inside = !strncmp(path, "data/", 5) || !strncmp(path, folder, strlen(folder));
    if (!is_inside || strstr(path, "(deleted)") || access("armed", F_OK)) return PASS;
    long past = ++calls - atol(getenv("FAULT_AT"));
    if (past == 0) dprintf(2, "fault struck: %s %s\n", call, path);
    if (!strcmp(fault, "full")) return past >= 0 && takes_space ? (errno = ENOSPC, FAIL) : PASS;
    if (past != 0) return PASS;
    if (!strcmp(fault, "once")) return errno = EIO, FAIL;
    while (!strcmp(fault, "hang")) pause();
    return KILL;
}

static enum verdict judge_file(const char *call, int file, int takes_space) {
    char link[40], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    return readlink(link, path, sizeof path - 1) < 0 ? PASS : judge(call, path, takes_space);
}

#define FAULTY(judgement, whole, torn)                    \
    switch (judgement) {                                  \
    case PASS: return whole;                              \
    case KILL: (void)!(torn), kill(getpid(), SIGKILL);    \
    default: return -1;                                   \
    }
#define ON_FILE(file, whole, torn) FAULTY(judge_file(__func__, file, 1), whole, torn)
#define ON_PATH(path, whole) FAULTY(judge(__func__, path, 1), whole, 0)

ssize_t write(int file, const void *bytes, size_t n) {
    ON_FILE(file, REAL(write)(file, bytes, n), REAL(write)(file, bytes, n / 2))
}
ssize_t pwrite64(int file, const void *bytes, size_t n, off64_t at) {
    ON_FILE(file, REAL(pwrite64)(file, bytes, n, at), REAL(pwrite64)(file, bytes, n / 2, at))
}
ssize_t copy_file_range(int in, off64_t *from, int out, off64_t *to, size_t n, unsigned flags) {
    ON_FILE(out, REAL(copy_file_range)(in, from, out, to, n, flags), 0)
}
int sync_file_range(int file, off64_t at, off64_t n, unsigned flags) {
    ON_FILE(file, REAL(sync_file_range)(file, at, n, flags), 0)
}
int ftruncate64(int file, off64_t n) { ON_FILE(file, REAL(ftruncate64)(file, n), 0) }
int fsync(int file) { ON_FILE(file, REAL(fsync)(file), 0) }
int fdatasync(int file) { ON_FILE(file, REAL(fdatasync)(file), 0) }
int mkdir(const char *path, mode_t mode) { ON_PATH(path, REAL(mkdir)(path, mode)) }
int rename(const char *from, const char *to) { ON_PATH(to, REAL(rename)(from, to)) }
int unlink(const char *path) { FAULTY(judge(__func__, path, 0), REAL(unlink)(path), 0) }
int unlinkat(int folder, const char *name, int flags) {
    FAULTY(folder == AT_FDCWD ? judge(__func__, name, 0) : judge_file(__func__, folder, 0),
           REAL(unlinkat)(folder, name, flags), 0)
}
int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    FAULTY(flags & O_CREAT ? judge(__func__, path, 1) : PASS, REAL(open64)(path, flags, mode), 0)
}
