# The kinds of file that a report can be. All are knitted from one template.

# The format that a file's ending asks for, if this computer can make it.
report_format <- function(file) {
  ending <- tolower(sub("^[^.]*$|.*[.]", "", basename(file)))
  if (grepl("^(doc|odt|rtf|tex|r?md|txt|pptx?|xlsx?|csv|png)$", ending)) {
    abort("argument", c(
      "A report is a web page, a Word file or a PDF, so {.arg file} cannot be
       {quoted(basename(file))}.",
      i = "End it in {.file .html}, {.file .docx} or {.file .pdf}."
    ))
  }
  need_package("rmarkdown", "A report")
  if (!rmarkdown::pandoc_available("2.0")) {
    abort("package", c(
      "A report needs the program pandoc.",
      i = "RStudio includes it; otherwise install it on your system."
    ))
  }
  if (ending == "pdf") {
    need_latex()
  }
  if (ending %in% c("docx", "pdf")) ending else "html"
}

latex_packages <- c(
  "amsmath", "babel", "booktabs", "etoolbox", "fontspec", "geometry", "graphicx", "hyperref",
  "iftex", "lmodern", "longtable", "unicode-math", "xcolor", "zapfding"
)

# TinyTeX is not always on the path.
latex_program <- function(name) {
  tiny <- c("~/.TinyTeX", "~/Library/TinyTeX", file.path(Sys.getenv("APPDATA"), "TinyTeX"))
  found <- Sys.which(c(name, Sys.glob(file.path(tiny, "bin", "*", paste0(name, c("", ".exe"))))))
  unname(c(found[nzchar(found)], "")[1])
}

need_latex <- function(packages = latex_packages) {
  instead <- "Or end {.arg file} in {.file .docx} or {.file .html}, which need no LaTeX."
  if (!nzchar(latex_program("xelatex"))) {
    abort("package", c(
      "A PDF report needs the program xelatex.",
      i = "Install it with {.code tinytex::install_tinytex()} or, on Debian and Ubuntu,
           {.code apt install texlive-xetex texlive-fonts-recommended lmodern}.",
      i = instead
    ))
  }
  finder <- latex_program("kpsewhich")
  files <- replace(paste0(packages, ".sty"), packages == "zapfding", "pzdr.tfm")
  found <- if (nzchar(finder)) suppressWarnings(system2(finder, files, stdout = TRUE)) else files
  absent <- packages[!files %in% basename(found)]
  if (length(absent) > 0) {
    abort("package", c(
      "A PDF report needs the LaTeX package{?s} {.pkg {absent}}.",
      i = "Use your LaTeX's package manager, such as {.code tinytex::tlmgr_install()}.", i = instead
    ))
  }
}

# The bytes of a report, which is made in a new `folder`.
knit_report <- function(folder, format, params) {
  in_temporary_folder({
    dir.create(folder)
    made <- render_report(folder, format, params)
    switch(format,
      html = with_page_title(whole_file(made, "</html>"), params$title),
      docx = whole_file(made, "PK\005\006"),
      pdf = whole_file(typeset(made), "%%EOF")
    )
  })
}

# The value of `code`, where a failure of another package or program becomes a classed error.
in_temporary_folder <- function(code) {
  tryCatch(code, error = function(error) {
    timed_out <- conditionMessage(error) == gettext("reached elapsed time limit", domain = "R")
    if (inherits(error, "fluxpop_error") || any(timed_out)) stop(error) else abort_unfinished(error)
  })
}

abort_unfinished <- function(cause = NULL) {
  abort("file", c(
    "The report could not be made in the temporary folder {quoted(tempdir())}.",
    i = "Check that its disk has room."
  ), parent = cause)
}

# The bytes of a file that another program wrote, which has this `ending` unless it was cut short.
whole_file <- function(path, ending) {
  bytes <- if (file.exists(path)) readBin(path, "raw", file.size(path)) else raw()
  if (length(grepRaw(ending, utils::tail(bytes, 64), fixed = TRUE)) == 0) {
    abort_unfinished()
  }
  bytes
}

# Knits the template, and returns the path of the result.
render_report <- function(folder, format, params) {
  source <- file.path(folder, "report.Rmd")
  template <- system.file("rmarkdown/templates/report/skeleton/skeleton.Rmd", package = "fluxpop")
  copy_safely(template, source)
  output <- switch(format,
    docx = rmarkdown::word_document(pandoc_args = "--shift-heading-level-by=-1"[
      rmarkdown::pandoc_available("2.8")
    ]),
    pdf = latex_format(folder)
  )
  keeping_seed(rmarkdown::render(
    source, output,
    params = params, envir = new.env(parent = topenv()), quiet = TRUE, clean = FALSE
  ))
}

with_page_title <- function(page, title) {
  old <- "<title>Population report</title>"
  at <- grepRaw(old, page, fixed = TRUE)
  if (length(at) == 0) {
    return(page)
  }
  new <- paste0("<title>", enc2utf8(plain_text(title, "html")), "</title>")
  c(utils::head(page, at - 1), charToRaw(new), utils::tail(page, 1 - at - nchar(old)))
}

# The first of these fonts that the computer has. Each has Greek and Cyrillic. Quotes and dashes
# are set as they were typed.
latex_format <- function(folder) {
  header <- file.path(folder, "header.tex")
  write_safely(header, charToRaw(paste(
    "\\defaultfontfeatures[\\rmfamily]{}",
    "\\IfFontExistsTF{DejaVu Serif}{\\setmainfont{DejaVu Serif}[Scale=0.9]}",
    "{\\IfFontExistsTF{Times New Roman}{\\setmainfont{Times New Roman}}{}}",
    "\\tracinglostchars=1 \\AtBeginDocument{\\raggedright}\n",
    sep = "\n"
  )))
  rmarkdown::latex_document(
    latex_engine = "xelatex", includes = rmarkdown::includes(in_header = basename(header)),
    pandoc_args = c("--variable", "geometry:margin=1in", "--to", "latex-smart")
  )
}

# LaTeX leaves out any letter that its font lacks, and says so only in its log.
typeset <- function(source) {
  old <- setwd(dirname(source))
  on.exit(setwd(old))
  flags <- c("-no-shell-escape", "-interaction=batchmode", "-halt-on-error")
  status <- system2(latex_program("xelatex"), c(flags, "report.tex"), FALSE, FALSE)
  log <- if (file.exists("report.log")) readLines("report.log", warn = FALSE) else ""
  log <- iconv(log, "UTF-8", "UTF-8", sub = "?")
  instead <- "End {.arg file} in {.file .docx} or {.file .html} instead."
  if (status != 0) {
    cause <- c(grep("^!", log, value = TRUE), "It gave no reason.")[1]
    abort("package", c("LaTeX could not make the PDF.", x = "{cause}", i = instead))
  }
  pattern <- "^Missing character: There is no (\\S+) .*"
  lost <- unique(sub(pattern, "\\1", grep(pattern, log, value = TRUE)))
  if (length(lost) > 0) {
    abort("package", c(
      "The PDF's font has no {enumerate(quoted(lost))}.",
      i = "For Greek or Cyrillic, install the font DejaVu Serif.", i = instead
    ))
  }
  file.path(dirname(source), "report.pdf")
}
