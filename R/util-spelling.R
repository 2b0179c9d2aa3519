# The one place that decides when two labels are the same.

# Text in UTF-8, with no invisible characters, single spaces, and each accent joined to its letter.
clean_text <- function(x) {
  text <- as.character(x)
  odd <- !.Call(C_is_plain_text, text)
  if (!any(odd)) {
    return(text)
  }
  distinct <- unique(text[odd])
  clean <- gsub("[\u00ad\u200b\u2060\ufeff]", "", as_utf8(distinct), perl = TRUE)
  clean <- trimws(gsub("[\\h\\v\u00a0]+", " ", clean, perl = TRUE))
  loose <- grepl("[\\p{M}\u1161-\u11c2]", clean, perl = TRUE)
  clean[loose] <- vapply(clean[loose], compose_accents, "", USE.NAMES = FALSE)
  replace(text, odd, clean[match(text[odd], distinct)])
}

# Bytes that claim no encoding are UTF-8 if they can be, and else as a Western spreadsheet saves.
as_utf8 <- function(text) {
  open <- Encoding(text) != "latin1"
  valid <- open & validUTF8(text)
  Encoding(text[valid]) <- "UTF-8"
  text[open & !valid] <- iconv(text[open & !valid], "CP1252", "UTF-8", sub = "?")
  enc2utf8(text)
}

compose_accents <- function(text) {
  codes <- utf8ToInt(text)
  kept <- 1
  for (code in codes[-1]) {
    joined <- composition(codes[kept], code)
    kept <- kept + is.na(joined)
    codes[kept] <- if (is.na(joined)) code else joined
  }
  intToUtf8(codes[seq_len(kept)])
}

# The one code point that two make, or NA. Korean syllables follow from arithmetic.
composition <- function(first, second) {
  if (first %in% 0x1100:0x1112 && second %in% 0x1161:0x1175) {
    return(0xac00 + 28 * (21 * (first - 0x1100) + second - 0x1161))
  }
  if (second %in% 0x11a8:0x11c2 && first %in% seq(0xac00, 0xd788, 28)) {
    return(first + second - 0x11a7)
  }
  if (is.null(process$compositions)) {
    file <- system.file("unicode-compositions.txt", package = "fluxpop")
    process$compositions <- matrix(strtoi(scan(file, "", comment.char = "#", quiet = TRUE), 16), 3)
  }
  known <- process$compositions
  known[3, known[1, ] == first & known[2, ] == second][1]
}

# As clean_text(), for labels in a table, where a blank or a mark for a missing value is NA.
clean_labels <- function(x) {
  text <- clean_text(x)
  replace(text, text %in% c("", "NA", "N/A", "n/a", "#N/A", "NaN", "<NA>"), NA)
}

# What is left of a label without its case, or the choice among characters that look alike.
label_key <- function(x) {
  text <- as.character(x)
  if (all(.Call(C_is_plain_text, text))) {
    return(tolower(text))
  }
  text <- clean_text(text)
  distinct <- unique(text)
  alike <- gsub("[\u2010-\u2014\u2212]", "-", distinct, perl = TRUE)
  alike <- chartr("\u2018\u2019\u00b5\u212b\u2126", "''\u03bc\u00c5\u03a9", alike)
  tolower(alike)[match(text, distinct)]
}

# A model's labels, as from tidy_labels(). They stay as given if cleaning would confuse two.
model_labels <- function(labels, count = length(labels)) {
  if (is.null(labels)) {
    return(tidy_labels(NULL, count))
  }
  clean <- clean_text(labels)
  safe <- identical(clean, labels) || identical(duplicated(clean), duplicated(c(labels)))
  tidy_labels(if (safe) clean else labels)
}

# Positions of `x` in `labels`: as spelt, or else as the only label that is spelt nearly so.
match_spelling <- function(x, labels) {
  at <- match(x, labels)
  if (anyNA(at)) {
    keys <- label_key(labels)
    near <- match(label_key(x), keys, incomparables = c(NA, keys[duplicated(keys)]))
    at[is.na(at)] <- near[is.na(at)]
  }
  at
}

# Columns of labels, cleaned together, with each label in its commonest spelling. Factors stay
# factors and numbers numbers. In codes such as "A" and "a", or "AaBb", case has a meaning.
unify_labels <- function(columns) {
  wordy <- vapply(columns, function(x) is.character(x) || is.factor(x), NA)
  spelt <- unlist(lapply(columns[wordy], as.character), use.names = FALSE)
  distinct <- unique(c(spelt, unlist(lapply(columns[wordy], levels), use.names = FALSE)))
  clean <- clean_labels(distinct)
  key <- label_key(clean)
  twins <- !is.na(clean) & key %in% key[clean != clean[match(key, key)]]
  if (any(twins)) {
    uses <- stats::ave(tabulate(match(spelt, distinct), length(distinct)), clean, FUN = sum)
    clean[twins] <- merge_spellings(clean[twins], key[twins], uses[twins])
  }
  columns[wordy] <- lapply(columns[wordy], function(x) {
    own <- clean[match(as.character(x), distinct)]
    if (is.factor(x)) factor(own, setdiff(clean[match(levels(x), distinct)], NA)) else own
  })
  columns
}

merge_spellings <- function(labels, key, uses) {
  letters <- gsub("[^\\p{L}]", "", key, perl = TRUE)
  plain <- gsub("[^\\p{L}]", "", labels, perl = TRUE)
  coded <- key %in% key[plain != plain[match(key, key)]] &
    grepl("^(.{1,2}|((.)\\3)+)$", letters, perl = TRUE)
  sets <- function(chosen) {
    each <- split(labels[chosen], factor(key[chosen], unique(key[chosen])))
    enumerate(vapply(each, function(own) paste(quoted(unique(own)), collapse = " / "), ""), 4)
  }
  if (any(coded)) {
    warn("names", c(
      "The labels {sets(coded)} were read as different.",
      i = "If they mean the same, spell them alike."
    ))
  }
  if (!all(coded)) {
    inform("spelling", "The spellings {sets(!coded)} were read as the same.")
  }
  commonest <- order(-uses)
  ifelse(coded, labels, labels[commonest][match(key, key[commonest])])
}

# Blanks become positions, and repeats are numbered.
tidy_labels <- function(labels, count = length(labels)) {
  if (is.null(labels)) {
    return(as.character(seq_len(count)))
  }
  labels <- as.character(labels)
  blank <- is.na(labels) | labels == ""
  if (any(blank)) {
    labels[blank] <- which(blank)
  }
  if (anyDuplicated.default(labels)) make.unique(labels) else labels
}
