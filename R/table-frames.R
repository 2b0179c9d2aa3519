# Turning data frames into grids (see R/table-cells.R), and back.

# The grids of a path or a data frame. `name` is what the user's code calls the data frame.
source_grids <- function(x, how, sheet = NULL, range = NULL, name = quote(x)) {
  if (!is.null(range)) {
    check_string(range)
  }
  if (!is.data.frame(x)) {
    if (!file.exists(x)) {
      abort(c("file", "argument"), "{.arg x} must be a table or its path, but there is no file
        {quoted(x)}.")
    }
    return(read_grids(x, sheet, range, how))
  }
  if (!is.null(sheet)) {
    abort("argument", "A data frame has no sheets.")
  }
  flat <- unnested(x)
  list(frame_grid(flat %||% x, as_area(range), if (is.null(flat)) name))
}

# The rows of a list column of like data frames, beside the other columns; or NULL.
unnested <- function(x) {
  listed <- vapply(x, is.list, NA)
  inner <- if (sum(listed) == 1) unclass(x[[which(listed)]])
  if (all(vapply(inner, is.data.frame, NA)) && length(unique(lapply(inner, names))) == 1) {
    rows <- rep(seq_along(inner), vapply(inner, nrow, 0L))
    list2DF(c(lapply(as.list(x)[!listed], `[`, rows), do.call(rbind, unname(inner))))
  }
}

is_path <- function(x) {
  is.character(x) && length(x) == 1 && is.null(dim(x)) && !is.na(x)
}

# A square of numbers whose names could mean nothing else, and which needs no reading.
is_plain_square <- function(x) {
  prefixes <- c("V", "...", if (.row_names_info(x) < 0 || !are_numbers(rownames(x))) "X")
  nrow(x) == ncol(x) && all(vapply(x, is.numeric, NA)) && !anyNA(x) &&
    (are_placeholders(names(x), prefixes) || identical(names(x), rownames(x)))
}

are_numbers <- function(names) {
  length(names) > 0 && all(grepl("^X?[0-9.][-+0-9.,eE]*$", names))
}

are_placeholders <- function(names, prefixes) {
  any(vapply(prefixes, function(prefix) all(names == paste0(prefix, seq_along(names))), NA))
}

# The cells of the file that the data frame would have been read from. Its names come back as the
# first row, since they may be numbers that were taken for a header. NA has no text, because it
# may have been a blank, a missing value or an error.
frame_grid <- function(x, area = NULL, name = quote(x)) {
  check_cells(dim(x), "The data frame")
  flat <- vapply(x, function(column) is.atomic(column) && length(column) == nrow(x), NA)
  if (!all(flat, dim(x) > 0)) {
    abort("argument", "The data frame needs rows, and columns of numbers or text.")
  }
  text <- matrix(unlist(lapply(x, column_cells), use.names = FALSE), nrow(x))
  wordy <- unique(c(text[, !vapply(x, is.numeric, NA)], rownames(x)))
  header <- if (!are_placeholders(names(x), c("V", "..."))) original_names(names(x), wordy)
  labels <- row_labels(x, header)
  text <- rbind(if (!is.null(header)) c(if (!is.null(labels)) "", header), cbind(labels, text))
  grid <- new_grid(unname(text), area)
  if (all(is.null(area), !is.null(header), is.null(labels))) {
    grid$origin <- list(frame = x, name = name)
  }
  grid
}

column_cells <- function(column) {
  if (!is.numeric(column)) {
    return(enc2utf8(as.character(column)))
  }
  column <- as.double(column)
  distinct <- unique(column)
  finite <- is.finite(distinct)
  text <- character(length(distinct))
  text[finite] <- number_cells(distinct[finite])
  text[!finite] <- as.character(distinct[!finite])
  text[match(column, distinct)]
}

# Row names, unless they are only the numbers of the rows that were kept from a larger table.
row_labels <- function(x, header) {
  labels <- rownames(x)
  if (.row_names_info(x) < 0) {
    return(NULL)
  }
  if (are_numbers(header) && are_numbers(labels) && !all(labels %in% header)) {
    ambiguous(
      "The data frame's row and column names are numbers that do not agree.",
      c("Labels: make them alike.", "Entries: read the file with `header = FALSE` alone."),
      "Or give the path of the file instead."
    )
  }
  whole <- all(grepl("^[1-9][0-9]*$", labels))
  if (!whole || setequal(labels, header)) labels
}

# Undoes what read.csv() and readxl do to a header. `cells` may hold a name's own spelling.
original_names <- function(names, cells) {
  cells <- c(corner_label, "from \\ to", cells[cell_types(cbind(cells)) == "text"])
  names <- sub("[.]{3}[0-9]+$", "", enc2utf8(replace(names, is.na(names), "")))
  spelt <- match(names, make.names(cells))
  spelt[names %in% cells] <- match(names[names %in% cells], cells)
  # A repeated name is numbered from 1, with any number that is not yet taken.
  stem <- sub("[.][1-9][0-9]{0,3}$", "", names)
  first <- match(stem, names)
  repeated <- is.na(spelt) & stem != names & !is.na(first) &
    (first < seq_along(names) | stem == "X") & names == make.names(names)
  repeated[repeated] <- vapply(which(repeated), function(i) {
    count <- as.integer(substring(names[i], nchar(stem[i]) + 2))
    all(paste0(stem[i], ".", seq_len(count)) %in% names)
  }, NA)
  number <- "^X([0-9]+([.][0-9]+)?([eE][0-9]+)?)$"
  unclear <- is.na(spelt) & ifelse(
    repeated, grepl("^X[0-9]+$", stem), grepl("^X[0-9.]+[eE][.][0-9]+$|^X[.][0-9]+$", names)
  )
  if (any(unclear)) {
    ambiguous(
      sprintf("The name %s was a number, and has lost its value.", quoted(names[unclear][1])),
      c("A first row of entries: read the file with `header = FALSE`.",
        "A label: read it with `check.names = FALSE`."),
      "Or give the path of the file instead."
    )
  }
  text <- ifelse(is.na(spelt), sub("^X$", "", sub(number, "\\1", names)), cells[spelt])
  text[text == "NA."] <- "NA"
  replace(text, repeated, text[first[repeated]])
}

# The records under a header, as a data frame with the grid's own spelling of its names.
grid_frame <- function(grid, header, how) {
  if (header == 1 && !is.null(grid$origin$frame)) {
    return(grid$origin$frame)
  }
  rows <- rows_under(grid, header)
  columns <- lapply(seq_along(grid$cols), function(col) {
    type <- grid$type[rows, col]
    text <- replace(grid$text[rows, col], type %in% c("empty", "missing"), NA)
    numbers <- which(type == "number")
    if (any(type %in% c("text", "bracket"))) {
      return(text)
    }
    where <- function(i) describe_place(grid$sheet, grid$rows[rows[numbers[i]]], grid$cols[col])
    values <- parse_numbers(text[numbers], how$decimal, grid$separator, where)
    replace(rep(NA_real_, length(rows)), numbers, values)
  })
  list2DF(stats::setNames(columns, header_names(grid, header)))
}

header_names <- function(grid, header) {
  own <- header == 1 && !is.null(grid$origin$frame)
  if (own) names(grid$origin$frame) else tidy_labels(grid$text[header, ])
}

# All the rows under a header but empty ones, and notes that stand apart at the end.
rows_under <- function(grid, header) {
  filled <- rowSums(grid$type != "empty")
  rows <- which(filled > 0 & seq_along(filled) > header)
  last <- max(header, rows[filled[rows] > 1])
  rows[rows <= last | rows - last == cumsum(rows > last)]
}

# Code that gives the records under a header as a data frame, or NULL if there is none to show.
reading_code <- function(grid, header) {
  origin <- grid$origin
  if (is.null(origin$file)) {
    return(if (header == 1) origin$name)
  }
  rows <- c(header, rows_under(grid, header))
  if (!is.null(grid$sheet)) {
    range <- gsub("\"", "", describe_range(grid, rows, seq_along(grid$cols)))
    return(bquote(readxl::read_excel(.(origin$file), .(grid$sheet), .(range))))
  }
  numbers <- grid$text[rows, ][grid$type[rows, ] == "number"]
  as.call(c(
    quote(read.csv), origin$file,
    if (grid$separator != ",") list(sep = trimws(grid$separator, whitespace = " ")),
    if (any(grepl(",", numbers) & grid$separator != ",")) list(dec = ","),
    if (grid$rows[header] > 1) list(skip = grid$rows[header] - 1),
    if (any(grid$type[-seq_len(max(rows)), ] != "empty", !is.null(origin$area))) {
      list(nrows = length(rows) - 1)
    },
    if (origin$encoding != "UTF-8") list(fileEncoding = origin$encoding),
    list(check.names = FALSE)
  ))
}
