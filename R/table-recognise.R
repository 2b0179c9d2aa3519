# Tables that are not matrices: life tables, rates by stage, fates and census records. Each is
# known by its headers, and records also by their structure (R/table-roles.R). R/table-advice.R
# builds the model or shows the call that does.

# For each role of a column, the spellings of its header without spaces or stops, best first.
header_patterns <- list(
  age = c(
    "^(age|idade|edad)(x|class|group|(in)?(y|yrs?|years?|months?|weeks?|days?))*$", "^x(age)?$"
  ),
  survivorship = c(
    "^lx$", "^survivorship|^survivall?x$",
    "^(nx|survivors|alive|(n|no|number|proportion)(alive|surviving))(nx|lx)?$"
  ),
  survival = c(
    "^(annual|yearly|mean|p|prob|probability)?(of)?(survival|surv$|sobreviv|supervivencia)",
    "^((n|x?[0-9]+)?px|sx|pi|phi)$"
  ),
  mortality = "^(annual)?(mortality|deathrate|(n|x?[0-9]+)?qx$)",
  years_lived = "^(n|x?[0-9]+)lx$|^(person)?yearslived|^personyears",
  hazard = "^(n|x?[0-9]+)mx$",
  fecundity = c(
    "^(mx|bx)$", "^(annual|yearly|mean)?(fecundi|fertili|fec$|fert$|maternity|birthrate)",
    "^((n|x?[0-9]+)?fx|fi)$",
    "^(births|offspring|daughters|eggs|seeds|reproduction)(per.*)?$"
  ),
  duration = "^(stage)?duration|^(years|time|steps)in(the)?stage$",
  stage = c(
    "^(stage|class|state|(size|life|age)(class|stage)|estagio|estadio)(t|t0|0|1|now|start)?$",
    "^(from|start|initial|current)(stage|class|state)?$|^stagefrom$", "^status$"
  ),
  fate = c(
    "^(fate|destino|outcome)", "^(next|end|final|to)(stage|class|state)$",
    "^(stage|class|state)(next|end|to|t1|t2|2|tplus1)$", "^to$"
  ),
  offspring = "^(n|no|number)?(of)?(offspring|recruits|births|daughters|fecundity|fertility)$",
  output = "^(n|no|number)?(of)?(fruits?|seeds?|flowers?|eggs?)$",
  count = "^(count|counts|n|number|freq|frequency|individuals)$",
  id = c(
    "^(individual|indiv|ind|plant|animal|tree|tag|ring|band|genet|ramet)(id|no|number|code)?$",
    "^id$"
  ),
  site = "^(site|plot|quadrat|transect|population)$",
  year = "^(year|yr|ano)$",
  season = "^season$",
  time = c("^(census|time|t|occasion|visit|survey)(year|no|number)?$", "^(year|yr|ano|date)$")
)

# The `kind` of table, its `header` row, and the `columns` that could fill each role; or NULL.
recognise_table <- function(grid, how, given = list()) {
  if (!is.null(c(how$layout, how$ids)) || any(is_corner(grid$text))) {
    return(NULL)
  }
  filled <- grid$type != "empty"
  wide <- which(rowSums(filled) > 1)
  for (i in utils::head(seq_along(wide[-1]), 10)) {
    header <- wide[i]
    # A header covers the row below, but for its row names.
    if (all(filled[header, -1] | !filled[wide[i + 1], -1])) {
      table <- table_under(grid, header)
      if (is.null(table) || table$kind %in% c("rates", record_kinds)) {
        table <- records_under(grid, header, table, given) %||% table
      }
      if (!is.null(table)) {
        return(c(table, header = header))
      }
    }
  }
  NULL
}

records_under <- function(grid, header, table, given) {
  rows <- rows_under(grid, header)
  names <- header_names(grid, header)
  type <- grid$type[rows, , drop = FALSE]
  numeric <- which(colSums(type == "number") > colSums(type == "text"))
  columns <- table$columns %||% header_roles(grid$text[header, ])
  amounts <- intersect(c("offspring", "output", "count"), names(columns))
  columns[amounts] <- lapply(columns[amounts], intersect, numeric)
  text <- grid$text[rows, , drop = FALSE]
  record_roles(text, type, names, table$kind, Filter(length, columns), given)
}

table_under <- function(grid, header) {
  names <- grid$text[header, ]
  columns <- header_roles(names)
  dated <- dated_columns(names)
  if (length(columns) == 0 && length(dated) == 0) {
    return(NULL)
  }
  rows <- rows_under(grid, header)
  type <- grid$type[rows, , drop = FALSE]
  text <- grid$text[rows, , drop = FALSE]
  numeric <- colSums(type == "number") > colSums(type == "text")
  # The headers of a matrix come again as the labels of its rows.
  repeated <- plain_label(names) %in% plain_label(unique(text[type == "text"]))
  if (any(grepl(" .* ", text[type == "bracket"]), sum(repeated & numeric) > 1)) {
    return(NULL)
  }
  amounts <- c(cohort_roles, "fecundity", "offspring", "output", "count")
  columns[amounts] <- lapply(columns[amounts], intersect, which(numeric))
  columns <- Filter(length, columns)
  if (all(is.null(columns[["age"]]), names[1] %in% c("", NA), text[1, 1] %in% "0")) {
    columns$age <- 1L
  }
  kind <- table_kind(columns, names, text, if (holds_stages(text, type, dated, columns)) dated)
  if (!is.null(kind)) list(kind = kind, columns = c(columns, list(censuses = dated)))
}

header_roles <- function(names) {
  plain <- plain_label(names)
  # Demographers write Lx for years lived, and beside it mx for the rate of death.
  plain[grepl("^L", names) & plain %in% "lx" & sum(plain %in% "lx") > 1] <- ""
  plain[plain %in% "mx" & all(c("ax", "qx", "tx") %in% plain)] <- ""
  if (all(c("p", "f") %in% plain) && any(grepl(header_patterns$stage[1], plain))) {
    plain <- sub("^([pf])$", "\\1x", plain)
  }
  roles <- lapply(header_patterns, function(patterns) {
    Find(length, lapply(patterns, grep, plain))
  })
  # Of "stage t" and "stage t+1", the second is the fate.
  if (length(roles$stage) > 1) {
    roles$stage <- setdiff(roles$stage, roles$fate)
  }
  if (identical(roles$stage, roles$fate[1]) && length(roles$fate) > 1) {
    roles$fate <- roles$fate[-1]
  }
  Filter(length, roles)
}

# Columns whose headers differ only in a rising number, as "stage 2001" and "stage 2002" do.
dated_columns <- function(names) {
  plain <- plain_label(names)
  stem <- sub("[0-9]+", "", plain)
  stems <- "^(stage|class|state|status|sizeclass|census|year|yr|y|t|x)?(t|in)?$"
  dated <- which(grepl("[0-9]", plain) & grepl(stems, stem))
  sets <- split(dated, factor(stem[dated], unique(stem[dated])))
  unlist(utils::head(Filter(function(set) length(set) > 1, sets), 1), use.names = FALSE)
}

# Whether these columns follow individuals: they share words, or whole numbers beside an id.
holds_stages <- function(text, type, cols, columns) {
  if (length(cols) == 0) {
    return(FALSE)
  }
  own <- text[, cols, drop = FALSE]
  words <- type[, cols, drop = FALSE] == "text"
  if (!any(type[, cols] == "number")) {
    return(any(own[words[, 1], 1] %in% own[, -1]))
  }
  !is.null(columns[["id"]]) && !anyDuplicated(text[, columns[["id"]][1]]) &&
    nrow(own) > 2 * ncol(own) && !any(grepl("[.,]", own))
}

# Whether headers are those of the long layout, or of a row for each matrix.
names_entries <- function(plain) {
  long <- any(plain %in% long_names$from) && any(plain %in% long_names$to)
  any(long, all(c("i", "j") %in% plain), sum(grepl("^[a-z]+(11|12|21|22)$", plain)) > 3)
}

table_kind <- function(columns, names, text, censuses) {
  has <- function(...) c(...) %in% names(columns)
  column <- function(role) text[, columns[[role]][1]]
  plain <- plain_label(names)
  entries <- names_entries(plain)
  # Columns "from" and "to" hold entries, unless they come with the dead and their offspring.
  fates <- all(has("stage", "fate"), !identical(columns[["stage"]], columns[["fate"]])) &&
    (!entries || all(any(has("offspring", "output")), any(is_death_label(column("fate")))))
  # The rows of stacked matrices share their identifier and time.
  followed <- all(has("id", "time", "stage"), !entries) &&
    mean(duplicated(row_keys(asplit(text[, unlist(columns[c("site", "id", "time")])], 2)))) < 0.4
  fertile <- has("fecundity") & any(grepl("^(fecundity|fertility|mx)", plain))
  kinds <- c(
    wide_census = length(censuses) > 1 + fates, fates = fates, census = followed,
    life_table = all(!entries, has("survivorship"), any(has("age", "fecundity"))),
    rates = !entries & any(
      has("survival", "mortality"), fertile, has("age") & has("years_lived", "hazard")
    )
  )
  if (any(kinds)) names(which(kinds))[1]
}

long_names <- list(
  from = c("from", "fromstage", "stagefrom", "column", "col"),
  to = c("to", "tostage", "stageto", "row"),
  value = c("value", "values", "rate", "entry", "element", "estimate")
)
