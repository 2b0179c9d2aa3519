# From checked expressions to a program for src/core/formula/program.h.

# `inputs` names the rates that are given as numbers, `derived` is a named list of those that are
# formulas, and `outputs` a list of expressions, whose places `where` words. The program has its
# `ops` and their `operands`; the number of `inputs`, of which the last are its `constants`; and the
# slots of its `rates` and `outputs`. A part that occurs twice is computed once.
compile_formulas <- function(outputs, inputs, derived = list(), where = function(i) "A formula") {
  # A search over a rate's values asks for the same program again and again.
  source <- list(outputs, inputs, derived)
  if (!identical(process$compiled$source, source, num.eq = FALSE)) {
    program <- new_program(outputs, inputs, derived, where)
    process$compiled <- list(source = source, program = program)
  }
  process$compiled$program
}

new_program <- function(outputs, inputs, derived, where) {
  known <- c(inputs, names(derived))
  for (i in seq_along(derived)) {
    check_names(derived[[i]], known, sprintf("The rate %s", quoted(names(derived)[i])))
  }
  for (i in seq_along(outputs)) {
    check_names(outputs[[i]], known, where(i))
  }
  constants <- unique(c(pi, unlist(lapply(c(unname(derived), unname(outputs)), formula_numbers))))
  code <- new_code(inputs, constants)
  for (name in defining_order(derived)) {
    # Each derived rate is copied to a slot of its own, so that a derivative can be taken in it
    # alone.
    code$rates[[name]] <- emit(code, "copy", compile_expression(code, derived[[name]]), name)
  }
  slots <- vapply(outputs, compile_expression, 0L, code = code, USE.NAMES = FALSE)
  steps <- unname(mget(as.character(seq_len(code$length)), code$steps))
  list(
    ops = vapply(steps, `[[`, "", "op"), operands = vapply(steps, `[[`, integer(3), "operands"),
    inputs = code$inputs, constants = constants, rates = code$rates[known], outputs = slots
  )
}

check_names <- function(x, known, where) {
  unknown <- setdiff(all.vars(x), c(known, "pi"))[1]
  if (!is.na(unknown)) {
    abort("formula", c(
      "{where} uses {quoted(unknown)}, which is not a rate.",
      i = "{nearest_name(unknown, known) %||% 'Give its value in `rates`.'}"
    ))
  }
}

formula_numbers <- function(x) {
  if (is.call(x)) unlist(lapply(as.list(x)[-1], formula_numbers)) else if (is.numeric(x)) x
}

# The names of rates, each after those that it uses.
defining_order <- function(derived) {
  uses <- lapply(derived, function(x) intersect(all.vars(x), names(derived)))
  user <- rep(names(derived), lengths(uses))
  used <- unlist(uses, use.names = FALSE)
  done <- character()
  while (length(done) < length(derived)) {
    ready <- setdiff(names(derived), c(done, user[!used %in% done]))
    if (length(ready) == 0) {
      circle <- enumerate(quoted(setdiff(intersect(names(derived), used), done)))
      abort("formula", "The rates go round in a circle: {circle} cannot be worked out first.")
    }
    done <- c(done, ready)
  }
  done
}

new_code <- function(inputs, constants) {
  list2env(list(
    rates = stats::setNames(seq_along(inputs), inputs), constants = constants,
    first_constant = length(inputs), inputs = length(inputs) + length(constants), length = 0L,
    steps = new.env(), slots = new.env()
  ))
}

# The slot of an instruction, which is added unless it is there already.
emit <- function(code, op, operands, label = "") {
  key <- paste(c(op, operands, utf8ToInt(enc2utf8(label))), collapse = " ")
  if (is.null(code$slots[[key]])) {
    code$length <- code$length + 1L
    operands <- c(operands, operands[1], operands[1])[1:3]
    assign(as.character(code$length), list(op = op, operands = operands), code$steps)
    assign(key, code$inputs + code$length, code$slots)
  }
  code$slots[[key]]
}

compile_expression <- function(code, x) {
  if (identical(x, quote(pi)) || is.numeric(x)) {
    return(code$first_constant + if (is.numeric(x)) match(x, code$constants) else 1L)
  }
  if (is.symbol(x)) {
    return(code$rates[[as.character(x)]])
  }
  op <- as.character(x[[1]])
  slots <- vapply(as.list(x)[-1], compile_expression, 0L, code = code)
  if (op %in% c("(", "+", "min", "max")) {
    return(Reduce(function(a, b) emit(code, op, c(a, b)), slots))
  }
  switch(op,
    `-` = emit(code, if (length(slots) == 1) "negate" else op, slots),
    `>` = emit(code, "<", rev(slots)),
    `>=` = emit(code, "<=", rev(slots)),
    emit(code, op, slots)
  )
}

# Flags the slots that depend on any of these `slots`, themselves included.
depends_on <- function(program, slots) {
  operands <- matrix(program$operands, 3)
  first <- program$inputs
  found <- seq_len(first + ncol(operands)) %in% slots
  for (n in seq_len(ncol(operands))) {
    found[first + n] <- found[first + n] || any(found[operands[, n]])
  }
  found
}

# `inputs` has a row for each case, and a column for each of the program's named inputs. Gives the
# `values` of the slots `wanted`, by case, and their `slopes` in the slots `moved`, by case, wanted
# slot and moved slot.
run_program <- function(program, inputs, wanted = program$outputs, moved = integer()) {
  cases <- nrow(inputs)
  check_limit(as.double(cases) * length(wanted) * (1 + length(moved)), "entries", "The formulas")
  inputs <- matrix(c(inputs, rep(program$constants, each = cases)), cases)
  found <- .Call(C_run_program, program, inputs, unname(wanted), unname(moved))
  list(
    values = matrix(found$values, cases, dimnames = list(NULL, names(wanted))),
    slopes = array(found$slopes, c(cases, length(wanted), length(moved)))
  )
}
