# Text whose columns are parted by spaces, as statistics programs print it.

# The text with tabs between its cells, or NULL if no line is such a header.
tabs_for_spaces <- function(text, wanted) {
  Encoding(text) <- "UTF-8"
  top <- first_lines(text)
  found <- vapply(strsplit(top, " +"), count_wanted_names, 0, wanted)
  # A name may hold single spaces if the columns are further apart.
  found <- pmax(
    found, vapply(strsplit(top, "  +"), count_wanted_names, 0, wanted)
  )
  if (max(0, found) < 2 || grepl("\t", text, fixed = TRUE, useBytes = TRUE)) {
    return(NULL)
  }
  lines <- strsplit(text, "\n", fixed = TRUE)[[1]]
  lines[sheet_matches(lines, "^(?:[-=_ ]{3,}| *)$")] <- ""
  table <- which(seq_along(lines) >= which.max(found) & nzchar(lines))
  lines[table] <- split_aligned(lines[table], wanted, max(found)) %||%
    split_at_spaces(lines[table], wanted, max(found))
  paste0(lines, "\n", collapse = "")
}

# Cuts at the gutters that run down every line, which keeps empty cells and
# names with spaces in place. NULL if that does not reveal the header.
split_aligned <- function(lines, wanted, names_found) {
  width <- max(nchar(lines))
  if (width > 1000 || any(grepl("\"", lines, fixed = TRUE))) {
    return(NULL)
  }
  shapes <- unique(gsub("[^ ]", "x", lines, perl = TRUE))
  used <- vapply(seq_len(width), function(position) {
    any(substr(shapes, position, position) == "x")
  }, NA)
  starts <- column_starts(
    lines[[1]], which(diff(c(FALSE, used)) == 1),
    which(diff(c(used, FALSE)) == -1)
  )
  if (is.null(starts)) {
    return(NULL)
  }
  ends <- c(starts[-1] - 1, width)
  header <- substring(lines[[1]], starts, ends)
  if (count_wanted_names(header, wanted) >= names_found) {
    do.call(paste, c(Map(substr, list(lines), starts, ends), sep = "\t"))
  }
}

# A gutter also runs through a column whose cells are all "low dose" or "mid
# dose". The part with no heading belongs to the nearer neighbour, or else to
# the one that the alignment points to. NULL if neither tells.
column_starts <- function(header, starts, ends) {
  headings <- substring(paste0(header, strrep(" ", max(ends))), starts, ends)
  named <- grepl("[^ ]", headings)
  flush_left <- !any(startsWith(headings[named], " "))
  flush_right <- !any(endsWith(headings[named], " "))
  gutters <- c(Inf, starts[-1] - ends[-length(ends)], Inf)
  lean <- sign(-diff(gutters))
  lean[lean == 0] <- flush_right - flush_left
  # R's row numbers come first, and have no heading.
  loose <- setdiff(which(!named), 1)
  if (all(lean[loose] != 0)) {
    starts[!seq_along(starts) %in% (loose + (lean[loose] > 0))]
  }
}

split_at_spaces <- function(lines, wanted, names_found) {
  lines <- trimws(lines, whitespace = " ")
  header <- strsplit(lines[[1]], "  +")[[1]]
  gap <- if (count_wanted_names(header, wanted) >= names_found) "  +" else " +"
  gsub(paste0("\"[^\"]*\"(*SKIP)(*FAIL)|", gap), "\t", lines, perl = TRUE)
}
