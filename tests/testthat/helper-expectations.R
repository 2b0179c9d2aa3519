# Equal to a relative `tolerance`, element by element, whatever the labels.
expect_close <- function(object, expected, tolerance = 1e-9, floor = 1e-6) {
  object <- as.vector(unlist(object))
  expected <- as.vector(unlist(expected))
  if (length(object) != length(expected) || length(object) == 0) {
    return(fail(sprintf("Length %d, not %d.", length(object), length(expected))))
  }
  error <- abs(object - expected) / pmax(abs(expected), floor)
  error[which(object == expected)] <- 0
  worst <- c(which(is.na(error)), which.max(error))[1]
  expect(isTRUE(error[worst] <= tolerance), sprintf(
    "Element %d is %.15g, not %.15g.", worst, object[worst], expected[worst]
  ))
}

# Within four standard errors of a value that is itself known to `known_to`.
expect_within_se <- function(object, se, expected, known_to = 1e-11) {
  distance <- abs(object - expected) / sqrt(se^2 + known_to^2)
  worst <- c(which(is.na(distance)), which.max(distance))[1]
  expect(isTRUE(distance[worst] <= 4), sprintf(
    "Element %d is %.12g, %.1f standard errors from %.12g.",
    worst, object[worst], distance[worst], expected[worst]
  ))
}

expect_growth <- function(result, expected, ...) {
  expect_within_se(result$log_lambda, result$se, expected, ...)
}

# The message is matched as plain text, however it was wrapped.
expect_signal <- function(expectation, code, type, kind, text) {
  condition <- expectation(code, class = paste0("fluxpop_", type, "_", kind))
  expect_s3_class(condition, paste0("fluxpop_", type))
  for (part in text) {
    expect_match(gsub("\\s+", " ", conditionMessage(condition)), part, fixed = TRUE)
  }
}

expect_refusal <- function(code, kind, ...) {
  expect_signal(expect_error, code, "error", kind, c(...))
}

expect_caution <- function(code, kind, ...) {
  expect_signal(expect_warning, code, "warning", kind, c(...))
}
