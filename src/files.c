/* What R cannot ask of a file, or do to it. */
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif
#include "calls.h"
#include "glue.h"

#ifndef _WIN32
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *path_of(SEXP path) {
  glue_require(TYPEOF(path) == STRSXP && XLENGTH(path) == 1);
  return Rf_translateChar(STRING_ELT(path, 0));
}
#endif

/* Whether a path leads to a device, a pipe or a socket. */
SEXP C_is_special_file(SEXP path) {
#ifdef _WIN32
  (void)path;
  return Rf_ScalarLogical(FALSE);
#else
  struct stat about;
  return Rf_ScalarLogical(stat(path_of(path), &about) == 0 &&
                          !S_ISREG(about.st_mode) && !S_ISDIR(about.st_mode));
#endif
}

/* Gives a draft the owner and group of the file that it will replace, as far as
 * the user may, and waits for it to reach the disk. Returns whether it did: a
 * network drive may tell only now that it is full. */
SEXP C_settle_draft(SEXP draft, SEXP replaced) {
#ifdef _WIN32
  (void)draft;
  (void)replaced;
  return Rf_ScalarLogical(TRUE);
#else
  struct stat old;
  const bool replaces = stat(path_of(replaced), &old) == 0;
  const int file = open(path_of(draft), O_WRONLY);
  if (file < 0)
    return Rf_ScalarLogical(errno == EACCES);
  if (replaces && fchown(file, old.st_uid, old.st_gid) != 0) {
    /* Only an administrator may give a file away, but the group can be kept. */
    const int refused = fchown(file, (uid_t)-1, old.st_gid);
    (void)refused;
  }
  const bool stored =
      fsync(file) == 0 || (errno != EIO && errno != ENOSPC && errno != EDQUOT);
  return Rf_ScalarLogical(close(file) == 0 && stored);
#endif
}
