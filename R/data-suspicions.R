#' Warnings about data
#'
#' Some data run without error and still give a wrong label. Where that looks
#' likely, goodarm warns, names the rows and says what to do. On honest data the
#' tests among these warnings together fire less than 1% of the time. Silence
#' is no proof: a few rows cannot show how they were sorted.
#'
#' @section Warnings about data:
#' Each has the class `goodarm_warning_<kind>`. Once you have looked into one
#' and know it to be harmless, name its kind in `accept`.
#'
#' | Kind | Suspicion |
#' |---|---|
#' | `order` | An arm's outcomes look sorted, or its dates are out of order |
#' | `repeats` | An id occurs twice in an arm, or counts were pasted twice |
#' | `totals` | A row or an arm adds up the others |
#' | `counts` | Rows taken as single outcomes have a column of counts |
#' | `scale` | Percentages were given as fractions, or a mean as a difference |
#' | `missing` | Rows were dropped, or declared missing by their file |
#' | `lost` | An outcome was written off after later ones were known |
#' | `period` | There are dates and a control, but no `period` |
#' | `control` | Some outcomes have no control in their period |
#' | `skew` | Outcomes with no bounds lack the symmetry that a label needs |
#' | `pilot` | An arm's pilot data show too little variation |
#'
#' Only one changes the analysis. If the outcomes look sorted, and the data's
#' one column of dates undoes that, the rows are taken in date order.
#' `accept = "order"` keeps them as they stand.
#'
#' @param accept Optionally, a character vector: the kinds of
#'   [warning about data][suspicions] not to give.
#' @name suspicions
#' @examples
#' design <- gai_design(0.5, rule = rule_portfolio())
#' data <- data.frame(arm = "a", outcome = c(1, 0, NA, 1))
#' gai_analyze(design, data, missing = "drop", accept = "missing")
NULL

suspicion_kinds <- c(
  "order", "repeats", "totals", "counts", "scale", "missing", "lost", "period",
  "control", "skew", "pilot"
)

check_accept <- function(accept, call = caller_env()) {
  if (!is.null(accept) && !is.character(accept)) {
    fail_argument(accept, "a character vector", "accept", call)
  }
  kinds <- toString(encodeString(suspicion_kinds, quote = "\""))
  must <- paste0("kinds of warning (", kinds, ")")
  check_each(accept, accept %in% suspicion_kinds, must, "accept", call)
  accept
}

# `harmless` completes "If ..., `accept` stops this warning".
suspect <- function(kind, message, harmless, accept, env = caller_env()) {
  if (!kind %in% accept) {
    silencer <- sprintf(
      "If %s, {.code accept = \"%s\"} stops this warning.", harmless, kind
    )
    caution(kind, c(message, i = silencer), env)
  }
}

# "row 4", "rows 4 and 9", "rows 11 to 30".
name_rows <- function(rows) {
  rows <- sort(as.integer(rows))
  last <- length(rows)
  if (last > 2 && rows[[last]] - rows[[1]] == last - 1) {
    return(paste("rows", rows[[1]], "to", rows[[last]]))
  }
  paste(if (last == 1) "row" else "rows", join_words(rows, most = 5))
}

# A column's name as lower-case words: "Visit_Date" and "visitDate" agree.
name_words <- function(names) {
  names <- valid_spelling(names)
  names <- gsub("(?<=[a-z])(?=[A-Z])|[^A-Za-z]+", " ", names, perl = TRUE)
  trimws(chartr("A-Z", "a-z", names))
}

# Codes 1, 2, ... for the distinct combinations, in order of first appearance.
combine_codes <- function(columns) {
  Reduce(function(codes, column) {
    pairs <- codes + as.double(length(codes)) * match(column, column)
    match(pairs, unique(pairs))
  }, columns, rep(1L, length(columns[[1]])))
}
