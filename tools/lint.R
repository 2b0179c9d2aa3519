# Runs lintr on all R code. Install the package first, so that lintr can see its
# namespace. Run from the top of the checkout: Rscript tools/lint.R [files]

invisible(loadNamespace("lintr"))
methods <- parseNamespaceFile(basename(getwd()), dirname(getwd()))$S3methods
methods <- paste0(methods[, 1], ".", methods[, 2], " <- ")

# lintr cannot see definitions in other files. It takes the method of a generic
# for a badly named object, and a test's or script's helper for an unknown one.
# Nor does it see that a message's template uses a variable.
is_in_template <- function(lint, file) {
  name <- sub("^local variable .(\\w+). assigned.*", "\\1", lint$message)
  below <- readLines(file)[-seq_len(lint$line_number)]
  body <- below[seq_len(c(which(below == "}"), length(below))[1])]
  name != lint$message && any(grepl(sprintf("[{][^}]*\\b%s\\b", name), body))
}

is_false_alarm <- function(lint, file) {
  naming <- lint$linter %in% c("object_name_linter", "object_length_linter")
  (naming && any(startsWith(lint$line, methods))) ||
    (lint$linter == "object_usage_linter" && is_in_template(lint, file))
}

# The code with each part that has no branch replaced by one name. Its complexity is the same,
# and takes far less time to measure.
branches_of <- function(code) {
  if (!is.recursive(code)) {
    return(quote(x))
  }
  parts <- lapply(as.list(code), branches_of)
  plain <- vapply(parts, identical, NA, quote(x))
  words <- c("if", "for", "while", "repeat", "break", "next", "return", "&&", "||")
  name <- if (is.call(code) && is.name(code[[1]])) as.character(code[[1]]) else ""
  if (all(plain) && !name %in% words) {
    return(quote(x))
  }
  if (name %in% c(words, "function")) {
    return(as.call(c(code[[1]], parts[-1])))
  }
  as.call(c(quote(x), parts[!plain | !c(TRUE, utils::head(plain, -1))]))
}

linters <- eval(str2lang(read.dcf(".lintr", "linters")), asNamespace("lintr"))
complexity_linter <- lintr::cyclocomp_linter(15)
linters$cyclocomp_linter <- lintr::Linter(function(expression) {
  code <- tryCatch(parse(text = expression$content, keep.source = FALSE), error = function(e) NULL)
  branches <- if (lintr::is_lint_level(expression, "expression")) branches_of(code)
  if (is.call(branches) && cyclocomp::cyclocomp(branches) > 15) complexity_linter(expression)
}, "cyclocomp_linter")

files <- list.files(
  c("R", "tests", "tools", "inst", "vignettes"), "[.](R|Rmd)$",
  recursive = TRUE, full.names = TRUE
)
chosen <- commandArgs(trailingOnly = TRUE)
found <- parallel::mclapply(if (length(chosen) > 0) chosen else files, function(file) {
  used <- linters[startsWith(file, "R/") | names(linters) != "object_usage_linter"]
  Filter(function(lint) !is_false_alarm(lint, file), unclass(lintr::lint(file, used)))
}, mc.cores = if (.Platform$OS.type == "unix") 2 else 1)
found <- unlist(found, recursive = FALSE)
for (lint in found) {
  print(lint)
}
cat(length(found), "lints\n")

# Only models, their engines and their builders may read a model's fields or test its kind. The rest
# ask, or use accessors.
trespass <- paste0(
  "\\b(x|model|cycle|object)([$]|\\[\\[\")(projection|fertility|survival|chain|seasons|stages|",
  "environments|records|assumed|period|pieces|kernel|grids)\\b|\\bis_(random|switching)\\(|",
  "\"fluxpop_(matrix|constant|periodic|random|continuous|age|renewal)\""
)
outside <- files[startsWith(files, "R/") & !grepl("^R/(model|engine|build)-", files)]
trespasses <- unlist(lapply(outside, function(file) {
  lines <- sub("^\\s*#.*", "", readLines(file))
  sprintf("%s:%d reaches into a model", file, grep(trespass, lines))
}))
writeLines(trespasses)

# The website's index lists each help topic and vignette, and nothing else.
listed <- sub("^ +- ", "", grep("^ +- [^ :]+$", readLines("_pkgdown.yml"), value = TRUE))
pages <- c(list.files("man", "[.]Rd$"), list.files("vignettes", "[.]Rmd$"))
pages <- tools::file_path_sans_ext(pages)
# A topic and a vignette may share a name, so each name is counted.
names <- unique(c(listed, pages))
unlisted <- names[table(factor(listed, names)) != table(factor(pages, names))]
writeLines(sprintf("_pkgdown.yml does not match man/ and vignettes/ for %s", unlisted))
quit(status = as.integer(sum(lengths(list(found, trespasses, unlisted))) > 0))
