# read_matrices(): the matrices in a text file or a workbook.

#' Read matrices from a spreadsheet or text file
#'
#' Reads the matrices in a CSV, TSV, space-separated or Excel file, in the layouts that
#' biologists use, and returns them ready for any constructor.
#'
#' @section Layouts:
#' * **Matrix**: rows and columns as in `A[to, from]`, with or without labels. Several may
#'   follow one another under titles, stand side by side (as [write.csv()] writes a list), or
#'   have a sheet each.
#' * **Stacked**: matrices one under another, beside columns that identify them (site,
#'   year) and their rows.
#' * **Long**: a row for each entry, in columns `from`, `to` and `value` (or `column`,
#'   `row` and `value`). Entries left out are zero.
#' * **A row for each matrix**: in columns named by row and column, as `a11`, `a12` or
#'   `a_1_2`.
#' * **Bracket strings**: `[0 4; 0.1 0.1]`, as COMPADRE exports them.
#'
#' @section How a layout is recognised:
#' Words are labels. Numbers are labels if those of the rows and columns agree, if they repeat in
#' blocks, or if they count upwards beside a square. Quoting makes no difference. A square table
#' of rates, with columns such as `survival` and `fecundity`, is not taken for a matrix, and any
#' other whose rows and columns have unrelated labels gets a message. If a file could be read in
#' two ways, the error shows both, and the argument that settles it. [as_model()] also warns if the
#' entries look like percentages, or transposed.
#'
#' Titles, notes and empty rows are skipped. One message lists the rows, columns and sheets of
#' numbers that were left out. Blank cells and dashes in a labelled matrix are zero, and a message
#' says so. `NA` stays missing, with a warning. Nothing in a file is
#' evaluated: a workbook's formulas give the values that were saved with them. If the program that
#' wrote them calculated none, the workbook is refused until a spreadsheet has done so.
#'
#' Files above 50 MB, or 20 million cells, are refused before their cells are read. A gzipped file
#' counts at its unpacked size, and cells are a table's rows times its columns. Time grows in
#' proportion to a file's size, but faster than that in a workbook's number of sheets.
#'
#' @param file A string: the path of a file. A text file may be gzipped. Excel files need
#'   the readxl package.
#' @param sheet A character or numeric vector: the sheets to read. `NULL` means all that
#'   hold numbers.
#' @param range A string such as `"B3:E6"`: the only cells to read, in any kind of file.
#' @param column A string: which column of values or of bracket strings to read, or which
#'   prefix such as `"a"`, if there are several. If the file separates `"fertility"` and
#'   `"survival"` (also as `F` and `U`, or `matF` and `matU`), one of those. A `"clonal"` component
#'   counts as fertility.
#' @param layout A string, rarely needed: `"matrix"` takes each block as one matrix of any
#'   shape (as a lone rectangular one needs), and `"stacked"` cuts it into square ones.
#' @param ids A whole number, rarely needed: how many columns on the left hold labels
#'   instead of entries.
#' @param by A character vector, rarely needed: in the long layout, the columns that identify a
#'   matrix.
#' @param transpose `TRUE` or `FALSE`, for the matrix and stacked layouts: whether the file
#'   has a *row* for each stage of origin. `NULL` means no, unless its header says so.
#' @param separator A string: `","`, `";"`, `"\t"`, `"|"` or `" "`. `NULL` detects it.
#' @param decimal A string: `"."` or `","`. `NULL` detects it.
#' @param encoding A string, as for [iconv()]. `NULL` detects UTF-8 and UTF-16, and
#'   otherwise takes Windows-1252.
#' @return A named list of numeric matrices, in the file's order. The names come from the
#'   identifying columns, titles or sheets that distinguish the matrices, or else are numbers.
#'
#'   Fertility and survival are added up if a column of components, or a column or prefix for
#'   each, distinguishes them. The list then has them in its attribute `"parts"`, where the
#'   constructors find them. Blocks or sheets with such titles stay separate matrices in the list,
#'   with a message; [as_model()] puts them together.
#' @family data
#' @examples
#' file <- system.file("extdata", "dandelion.csv", package = "fluxpop")
#' writeLines(head(readLines(file)))
#' growth_rate(periodic_model(read_matrices(file)))
#' read_matrices(file, column = "fertility")[[1]]
#'
#' if (requireNamespace("openxlsx", quietly = TRUE) && requireNamespace("readxl", quietly = TRUE)) {
#'   workbook <- tempfile(fileext = ".xlsx")
#'   otter <- as.matrix(example_model("otter"))
#'   openxlsx::write.xlsx(list(otter = otter), workbook, rowNames = TRUE)
#'   read_matrices(workbook)
#' }
#' @export
read_matrices <- function(file, sheet = NULL, range = NULL, column = NULL, layout = NULL,
                          ids = NULL, by = NULL, transpose = NULL, separator = NULL,
                          decimal = NULL, encoding = NULL) {
  how <- reading_options(column, layout, ids, by, transpose, separator, decimal, encoding)
  file <- check_string(if (!missing(file)) file, "file")
  grids <- read_grids(file, sheet, if (!is.null(range)) check_string(range), how)
  refuse_written_model(grids)
  parts <- grid_parts(grids, how, quoted(file))
  if (!is.null(parts$listed)) {
    inform("parts", c(
      "Fertility and survival came as separate matrices, which are not seasons or years.",
      i = "{.fn as_model} on the file puts them together."
    ))
    return(parts$listed)
  }
  if (is.null(parts$survival)) {
    return(parts$projection)
  }
  own <- parts[intersect(separate_parts, names(parts))]
  structure(parts$projection, parts = structure(own, class = "fluxpop_parts"))
}
