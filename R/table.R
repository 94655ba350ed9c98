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

# Totals of `x` for each of the groups 1, ..., `groups`.
sum_by <- function(x, group, groups) {
  totals <- rowsum(c(as.double(x), numeric(groups)), c(group, seq_len(groups)))
  as.vector(totals)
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
