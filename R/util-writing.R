# The one way in which a file is written: whole, or not at all.

# Refuses, before any work is done, a `file` that could not be written.
check_destination <- function(file, overwrite) {
  if (!check_flag(overwrite) && file.exists(file)) {
    abort(
      "file",
      c("{quoted(file)} exists already.", i = "Use {.code overwrite = TRUE} to replace it.")
    )
  }
  file.remove(new_draft(writable_target(file), file))
}

# The `bytes` fill a draft, which takes the place of `file` only when it is whole.
write_safely <- function(file, bytes) {
  force(bytes)
  target <- writable_target(file)
  draft <- new_draft(target, file)
  on.exit(if (file.exists(draft)) file.remove(draft))
  replacing <- file.exists(target)
  if (replacing) {
    Sys.chmod(draft, "600", use_umask = FALSE)
  }
  # R only warns of a write that fails, and may not do that.
  try(suppressWarnings(writeBin(bytes, draft)), silent = TRUE)
  if (!isTRUE(file.size(draft) == length(bytes)) || !.Call(C_settle_draft, draft, target)) {
    abort("file", c(
      "Could not write all of {quoted(file)}. Is the disk full?",
      i = if (replacing) "The file that was there is unchanged."
    ))
  }
  if (replacing) {
    Sys.chmod(draft, file.mode(target), use_umask = FALSE)
  }
  if (!suppressWarnings(file.rename(draft, target))) {
    abort("file", "Cannot replace {quoted(file)}. Is it open in another program?")
  }
  invisible(file)
}

copy_safely <- function(from, file) {
  write_safely(file, readBin(from, "raw", file.size(from)))
}

# The path at the end of any symbolic links, where there need be no file yet.
writable_target <- function(file) {
  refuse <- function(reason) abort("file", "Cannot write {quoted(file)}: {reason}.")
  target <- path.expand(file)
  if (dir.exists(target)) {
    refuse("it is a folder")
  }
  if (.Call(C_is_special_file, target)) {
    refuse("it is a device or a pipe")
  }
  if (file.exists(target)) {
    if (is_read_only(target)) {
      refuse("it is read-only")
    }
    return(normalizePath(target, "/", mustWork = FALSE))
  }
  for (i in 1:40) {
    link <- Sys.readlink(target)
    if (link %in% c("", NA)) {
      return(target)
    }
    target <- if (startsWith(link, "/")) link else file.path(dirname(target), link)
  }
  refuse("its links lead in a circle")
}

# The mode binds even an administrator. On Windows, file.access() is often wrong of a network drive.
is_read_only <- function(path) {
  bitwAnd(as.integer(file.mode(path)), strtoi("222", 8)) == 0 ||
    (.Platform$OS.type == "unix" && file.access(path, 2) != 0)
}

# An empty file beside the `target`. Only trying can tell whether a folder may be written to.
new_draft <- function(target, file) {
  draft <- tempfile("fluxpop", dirname(target))
  if (!file.create(draft, showWarnings = FALSE)) {
    abort("file", "Cannot write {quoted(file)}: its folder is missing, locked or full.")
  }
  draft
}
