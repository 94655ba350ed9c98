# Tables, text and caches, as the rest of the package wants them.

# Tables -----------------------------------------------------------------------

# Plain data frames, built without data.frame()'s overhead or its renaming.
# Columns of length one are recycled, and NULL columns left out.
new_table <- function(...) {
  columns <- Filter(Negate(is.null), rlang::list2(...))
  sizes <- lengths(columns)
  rows <- if (any(sizes == 0)) 0 else max(sizes)
  list2DF(lapply(columns, function(column) {
    if (length(column) == rows) unname(column) else rep(unname(column), rows)
  }))
}

bind_tables <- function(tables) {
  list2DF(lapply(stats::setNames(nm = names(tables[[1]])), function(column) {
    unlist(lapply(tables, `[[`, column), use.names = FALSE)
  }))
}

# Of a list of columns.
take_rows <- function(rows, index) {
  lapply(rows, `[`, index)
}

# Totals of `x` for each of the groups 1, ..., `groups`.
sum_by <- function(x, group, groups) {
  group <- c(seq_len(groups), as.integer(group))
  c(rowsum(c(numeric(groups), as.double(x)), group, reorder = FALSE))
}

# The rows that belong to each of the groups 1, ..., `groups`.
rows_by <- function(group, groups) {
  unname(split(seq_along(group), as_factor(group, seq_len(groups))))
}

as_factor <- function(codes, levels) {
  structure(as.integer(codes), levels = as.character(levels), class = "factor")
}

in_order <- function(text) {
  factor(text, levels = unique(text))
}

# For an `f` that is slow, and values that repeat.
for_distinct <- function(x, f) {
  distinct <- unique(x)
  f(distinct)[match(x, distinct)]
}

# Text -------------------------------------------------------------------------

# Users' text and identifiers as UTF-8, whatever the session's locale.

# Under LC_ALL=C, text from a UTF-8 script or file arrives as bytes that mean
# nothing in the locale, and enc2utf8() alone would spell them "<c3><a9>".
as_utf8 <- function(x) {
  unmarked <- Encoding(x) == "bytes"
  if (!l10n_info()[["UTF-8"]]) {
    unmarked <- unmarked | (Encoding(x) == "unknown" & is.na(iconv(x, "", "")))
  }
  unmarked <- which(unmarked & validUTF8(x))
  if (length(unmarked) > 0) {
    Encoding(x[unmarked]) <- "UTF-8"
  }
  enc2utf8(x)
}

# The way back, for a path: what the locale cannot spell goes to the system as
# the same bytes. R on Windows takes UTF-8 as it is.
as_native <- function(path) {
  if (.Platform$OS.type == "unix" && is.na(iconv(path, "UTF-8", ""))) {
    Encoding(path) <- "unknown"
  }
  path
}

# Whole numbers are written in full, so that 100000 is not "1e+05". Fractions
# get 15 digits, so that a dose of 0.1 + 0.2 is "0.3".
as_text <- function(x) {
  if (inherits(x, "integer64")) {
    check_installed("bit64", "read 64-bit integers", call = NULL)
    as.character(x)
  } else if (is.double(x) && is.numeric(x)) {
    x <- as.double(x)
    distinct <- unique(x)
    whole <- distinct == trunc(distinct) & abs(distinct) < 1e21
    text <- sprintf(c("%.15g", "%.0f")[1 + whole %in% TRUE], distinct)
    replace(text, is.na(distinct), NA)[match(x, distinct)]
  } else {
    as_utf8(as.character(x))
  }
}

# Matching bytes keeps the time linear on one very long UTF-8 string.
gsub_bytes <- function(pattern, replacement, text) {
  gsub(pattern, replacement, text, perl = TRUE, useBytes = TRUE)
}

text_matches <- function(text, pattern) {
  grepl(pattern, text, perl = TRUE, useBytes = TRUE)
}

# Caches -----------------------------------------------------------------------

# Returns a function that evaluates `value` only if `key` is not among the
# `most` that were last added.
new_cache <- function(most = Inf) {
  entries <- list()
  function(key, value) {
    for (entry in entries) {
      if (identical(entry$key, key)) {
        return(entry$value)
      }
    }
    entry <- list(key = key, value = value)
    entries <<- c(list(entry), entries[seq_len(min(length(entries), most - 1))])
    value
  }
}

varies <- function(x) {
  length(x) > 1 && min(x) < max(x)
}

# At most `most` of the positions up to `size`, evenly spread.
evenly_spaced <- function(size, most) {
  if (size <= most) seq_len(size) else round(seq(1, size, length.out = most))
}

# Bisects 1, ..., `count` for the last place where `holds`; NA if not at 1. If
# holds(1) has several answers, it is then given a place for each.
last_true <- function(holds, count) {
  low <- as.double(holds(1))
  high <- 1 + low * count
  while (any(high - low > 1)) {
    middle <- pmax((low + high) %/% 2, 1)
    held <- holds(middle)
    low[held] <- middle[held]
    high[!held] <- middle[!held]
  }
  replace(low, low == 0, NA)
}

first_true <- function(holds, count) {
  count + 1 - last_true(function(place) holds(count + 1 - place), count)
}

# Codes 1, 2, ... for the distinct combinations, in order of first appearance.
combine_codes <- function(columns) {
  Reduce(function(codes, column) {
    pairs <- codes + as.double(length(codes)) * match(column, column)
    match(pairs, unique(pairs))
  }, columns, rep(1L, length(columns[[1]])))
}

# As sum_by() for whole numbers, and much quicker where the groups are many.
count_by <- function(n, group, groups = max(0, group)) {
  so_far <- c(0, cumsum(as.double(n[order(group)])))
  diff(so_far[cumsum(c(1, tabulate(group, groups)))])
}

# Each element's number, from 1, among those of its group.
number_within <- function(group) {
  replace(group, order(group), sequence(tabulate(group)))
}

plain_table <- function(x) {
  attr(x, "explanation") <- NULL
  class(x) <- "data.frame"
  x
}
