/* Locking and replacing files, everywhere but on Windows. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT: the C library's own name, for O_TMPFILE */
#endif

#include "r-store.h"

#ifndef _WIN32

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

enum { OWNER_ONLY = 0600, EVERYONE = 0666, ACCESS_BITS = 0777 };

static const char *native_path(SEXP path) {
  return Rf_translateChar(Rf_asChar(path));
}

/* Every login must be able to open a lock's file that a crash left behind. */
static int open_lock(const char *path) {
  const int flags = O_RDWR | O_CLOEXEC | O_NOFOLLOW;
  int file = open(path, flags);
  if (file < 0 && errno == ENOENT) {
    const mode_t mask = umask(0);
    file = open(path, flags | O_CREAT | O_EXCL, EVERYONE);
    umask(mask);
  }
  return file;
}

/* The last holder may have removed the file since we opened it. */
static bool is_still_named(int file, const char *path) {
  struct stat held;
  struct stat named;
  return fstat(file, &held) == 0 && stat(path, &named) == 0 &&
         held.st_nlink > 0 && held.st_ino == named.st_ino;
}

SEXP goodarm_lock_file(SEXP path) {
  const char *name = native_path(path);
  const int file = open_lock(name);
  if (file < 0) {
    if (errno != EEXIST && errno != EBUSY && errno != ESTALE) {
      Rf_error("%s", strerror(errno));
    }
    return Rf_ScalarLogical(FALSE);
  }
  struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  const bool locked = fcntl(file, F_SETLK, &whole) == 0;
  if (locked && is_still_named(file, name)) {
    return Rf_ScalarReal(file);
  }
  const bool busy = locked || errno == EACCES || errno == EAGAIN ||
                    errno == EINTR || errno == ESTALE;
  close(file);
  if (!busy) {
    unlink(name);
  }
  return Rf_ScalarLogical(busy ? FALSE : NA_LOGICAL);
}

SEXP goodarm_unlock_file(SEXP path, SEXP handle) {
  unlink(native_path(path));
  close(Rf_asInteger(handle));
  return R_NilValue;
}

typedef struct {
  const char *path, *draft, *folder;
  const char *model; /* NULL if there is none */
  struct stat access;
  SEXP pieces;
} Replacement;

/* With an access list, the group's bits are only the limit of its entries. */
static void copy_access_list(int file, const char *model) {
#ifdef __linux__
  static char list[1 << 16];
  const char *name = "system.posix_acl_access";
  const ssize_t size = getxattr(model, name, list, sizeof list);
  if (size > 0) {
    fsetxattr(file, name, list, (size_t)size, 0);
  } else {
    fremovexattr(file, name);
  }
#else
  (void)file;
  (void)model;
#endif
}

/* Only root can give a file away, and others only to a group of their own. A
 * group that takes the old one's place gets no more than everyone has. Some
 * file systems have no owners or modes, so a refusal is not a failure. */
static void copy_access(int file, const Replacement *job) {
  const struct stat *old = &job->access;
  mode_t mode = old->st_mode & ACCESS_BITS;
  if (fchown(file, old->st_uid, old->st_gid) == 0 ||
      fchown(file, (uid_t)-1, old->st_gid) == 0) {
    copy_access_list(file, job->model);
  } else {
    mode &= (mode_t)(S_IRWXU | S_IRWXO) | (mode_t)((mode & S_IRWXO) << 3);
  }
  fchmod(file, mode);
}

static bool write_all(int file, const Rbyte *bytes, size_t size) {
  enum { MOST_AT_ONCE = 1 << 30 };
  while (size > 0) {
    const ssize_t done =
        write(file, bytes, size < MOST_AT_ONCE ? size : MOST_AT_ONCE);
    if (done < 0 && errno != EINTR) {
      return false;
    }
    if (done > 0) {
      bytes += done;
      size -= (size_t)done;
    }
  }
  return true;
}

static bool reach_disk(int file) {
#ifdef F_FULLFSYNC /* On macOS, fsync() stops at the drive's cache. */
  if (fcntl(file, F_FULLFSYNC) == 0) {
    return true;
  }
#endif
  return fsync(file) == 0 || errno == EINVAL || errno == ENOTSUP;
}

static bool fill(int file, const Replacement *job) {
  for (R_xlen_t i = 0; i < XLENGTH(job->pieces); i++) {
    SEXP piece = VECTOR_ELT(job->pieces, i);
    if (!write_all(file, RAW(piece), (size_t)XLENGTH(piece))) {
      return false;
    }
  }
  if (job->model != NULL) {
    copy_access(file, job);
  }
  return reach_disk(file);
}

static int create(const char *path, int flags, const Replacement *job) {
  const mode_t mode = job->model != NULL ? OWNER_ONLY : EVERYONE;
  return open(path, flags | O_WRONLY | O_CLOEXEC, mode);
}

/* Linux can write a file that has no name until it is whole, so that a crash
 * leaves nothing behind. */
static bool write_unnamed_draft(const Replacement *job) {
#ifdef O_TMPFILE
  const int file = create(job->folder, O_TMPFILE, job);
  if (file < 0) {
    return false;
  }
  char self[32];
  (void)snprintf(self, sizeof self, "/proc/self/fd/%d", file);
  const bool done =
      fill(file, job) &&
      linkat(AT_FDCWD, self, AT_FDCWD, job->draft, AT_SYMLINK_FOLLOW) == 0;
  return close(file) == 0 && done;
#else
  (void)job;
  return false;
#endif
}

static bool write_named_draft(const Replacement *job) {
  const int file = create(job->draft, O_CREAT | O_EXCL, job);
  if (file < 0) {
    return false;
  }
  if (!fill(file, job)) {
    const int reason = errno;
    close(file);
    errno = reason;
    return false;
  }
  return close(file) == 0;
}

/* Makes the rename last, where the folder can be opened and synced. */
static void sync_folder(const char *path) {
  const int folder = open(path, O_RDONLY | O_CLOEXEC);
  if (folder >= 0) {
    reach_disk(folder);
    close(folder);
  }
}

static const char *folder_of(const char *path) {
  const char *slash = strrchr(path, '/');
  const size_t size = slash == NULL ? 0 : (size_t)(slash - path) + 1;
  char *folder = R_alloc(size + 2, 1);
  memcpy(folder, path, size);
  folder[size] = '.';
  folder[size + 1] = '\0';
  return folder;
}

SEXP goodarm_replace_file(SEXP path, SEXP draft, SEXP model, SEXP pieces) {
  Replacement job = {.path = native_path(path),
                     .draft = native_path(draft),
                     .model = native_path(model),
                     .pieces = pieces};
  job.folder = folder_of(job.path);
  if (stat(job.model, &job.access) != 0) {
    job.model = NULL;
  } else if (!S_ISREG(job.access.st_mode)) {
    Rf_error("It is not an ordinary file");
  }
  if (!(write_unnamed_draft(&job) || write_named_draft(&job)) ||
      rename(job.draft, job.path) != 0) {
    Rf_error("%s", strerror(errno));
  }
  sync_folder(job.folder);
  return R_NilValue;
}

#endif
