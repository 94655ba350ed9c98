# Columns whose stored numbers are not their values: those of SPSS and Stata
# files, known by their attributes as haven need not be loaded, and integer64.

plain_values <- function(x, call) {
  if (inherits(x, "integer64")) {
    check_installed("bit64", "read a column of 64-bit integers", call)
    return(suppressWarnings(as.double(x)))
  }
  if (is_labelled(x)) {
    return(replace(as.vector(unclass(x)), is_declared_missing(x), NA))
  }
  x
}

is_labelled <- function(x) {
  inherits(x, "haven_labelled")
}

is_declared_missing <- function(x) {
  if (!is_labelled(x)) {
    return(FALSE)
  }
  codes <- as.vector(unclass(x))
  declared <- codes %in% attr(x, "na_values")
  range <- attr(x, "na_range")
  if (!is.null(range)) {
    declared <- declared | (codes >= range[[1]] & codes <= range[[2]]) %in% TRUE
  }
  declared
}

# The labels as text, with the code where there is none. The codes stay if
# labels would merge them, or if the `declared` names are codes.
labelled_names <- function(x, declared = NULL) {
  if (!is_labelled(x)) {
    return(x)
  }
  codes <- as_text(plain_values(x))
  labels <- attr(x, "labels", exact = TRUE)
  distinct <- unique(codes)
  names <- as.character(names(labels))[match(distinct, as_text(unname(labels)))]
  names <- ifelse(is.na(distinct) | is_blank(names), distinct, names)
  by_code <- length(declared) > 0 &&
    sum(distinct %in% declared) >= sum(names %in% declared)
  if (by_code || anyDuplicated(names)) codes else names[match(codes, distinct)]
}
