# The columns of a user's data. Their errors name the row.

check_data <- function(data, call = caller_env()) {
  check_that(data, is.data.frame(data), "a data frame", call = call)
  check_log_size(nrow(data), call)
}

check_log_size <- function(rows, call) {
  if (rows > limits$log_rows) {
    fail("limit", c(
      "That makes {format_count(rows)} rows.",
      i = "The limit is {format_count(limits$log_rows)}."
    ), call = call)
  }
}

# The data's own name for each that is `wanted`, whatever its case and spaces,
# and whatever read.csv() made of it. A name that fits no column, or several,
# comes back as it is, for pull_column() to report.
find_names <- function(wanted, data) {
  if (!is.character(wanted)) {
    return(wanted)
  }
  columns <- as_utf8(as.character(names(data)))
  asked <- as_utf8(wanted)
  for (i in which(!asked %in% columns & !is_blank(asked))) {
    forms <- c(asked[[i]], gsub("[^\\pL\\pN_]", ".", asked[[i]], perl = TRUE))
    fits <- fold_spelling(columns) %in% fold_spelling(forms) &
      !columns %in% asked
    if (sum(fits) == 1) {
      wanted[[i]] <- asked[[i]] <- columns[fits]
    }
  }
  wanted
}

pull_column <- function(data, name, arg = caller_arg(name),
                        call = caller_env(), hint = NULL) {
  force(arg)
  name <- find_names(check_string(name, arg, call), data)
  columns <- as_utf8(names(data))
  matches <- sum(columns == name, na.rm = TRUE)
  if (matches != 1) {
    fail("data", c(
      "{.arg data} must have one column named {.val {name}}, not {matches}.",
      i = if (length(data) > 0) "Its columns are {.val {names(data)}}.",
      i = "Name the right one with {.arg {arg}}.",
      i = hint
    ), call = call)
  }
  data[[match(name, columns)]]
}

# Stops at the first row that is not `ok`. `problem` completes "The value is".
check_rows <- function(x, ok, name, problem, call, hint = NULL) {
  if (!all(ok)) {
    fail("data", c(
      "{.field {name}} in row {which.min(ok)} is {problem}:
      {describe(x[[which.min(ok)]])}.",
      x = if (sum(!ok) > 1) "{sum(!ok) - 1} more row{?s} {?is/are} too.",
      i = hint
    ), call = call)
  }
}

is_label_column <- function(x) {
  is.atomic(x) && is.null(dim(x))
}

check_text_column <- function(x, name, call) {
  check_length(x, name, call)
  if (!is_identifier(x) && !is.logical(x)) {
    fail(
      "data", "{.field {name}} must be text, a factor or numbers, not
      {describe(x)}.",
      call = call
    )
  }
  if (inherits(x, "integer64")) {
    check_installed("bit64", "read a column of 64-bit integers", call)
  }
  text <- as_text(x)
  check_rows(text, !is_blank(text), name, "missing or not valid text", call)
  text
}

check_no_sheet_errors <- function(text, name, call) {
  check_rows(
    text, !for_distinct(text, is_sheet_error), name, "a spreadsheet error",
    call, "Recalculate the workbook or mend the cell, and save it again."
  )
}

# Returns doubles. NA is let through only if `na_hint` is NULL.
check_outcomes <- function(x, range, name, call, na_hint = NULL) {
  check_length(x, name, call, most = 1e8)
  x <- plain_values(x, call)
  if (!is_plain_numeric(x) && !(is.logical(x) && is.null(dim(x)))) {
    fail("data", c(
      "{.field {name}} must be numeric or logical, not
      {if (is.character(x)) 'text' else paste('a', class(x)[[1]])}.",
      i = if (is.character(x) && text_matches(x[1], "^-?[0-9.,]+$")) {
        "To read it as numbers, name it in the {.arg outcome} of
        {.fn gai_read}."
      } else if (is.factor(x) || is.character(x)) {
        "Convert it first, as in {.code outcome == \"yes\"}."
      }
    ), call = call)
  }
  x <- as.double(x)
  check_rows(x, !is.nan(x), name, "not a number", call)
  check_rows(
    x, !is.infinite(x), name, "infinite", call,
    hint = "Look for a division by zero, or the logarithm of zero."
  )
  check_rows(
    x, is.na(x) | (x >= range[[1]] & x <= range[[2]]), name,
    paste("outside the range", describe_range(range)), call,
    hint = "Mend the value, or set {.arg range} to the scale's true ends."
  )
  if (!is.null(na_hint)) {
    check_rows(x, !is.na(x), name, "missing", call, na_hint)
  }
  x
}

# A column's name as lower-case words: "Visit_Date" and "visitDate" agree.
name_words <- function(names) {
  names <- valid_spelling(names)
  names <- gsub("(?<=[a-z])(?=[A-Z])|[^A-Za-z]+", " ", names, perl = TRUE)
  trimws(chartr("A-Z", "a-z", names))
}

is_id_name <- function(names) {
  person <- "patient|participant|subject|subj|usubj|user|visitor|record"
  grepl(sprintf("^(?:(?:%s) ?)?id$", person), name_words(names), perl = TRUE)
}

# Labelled columns -------------------------------------------------------------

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
  range <- attr(x, "na_range") %||% c(NA, NA)
  inside <- codes >= range[[1]] & codes <= range[[2]]
  codes %in% attr(x, "na_values") | inside %in% TRUE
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

# Arms and their spelling ------------------------------------------------------

pull_arms <- function(data, arm, call) {
  is_measured <- function(x) {
    is_label_column(x) && !is.object(x) &&
      all(is.na(utils::head(x)) | is_sheet_value(as_text(utils::head(x))))
  }
  columns <- as.list(data)[!is_id_name(names(data))]
  is_wide <- !any(c("outcome", "successes") %in% names(data)) &&
    length(columns) > 1 && all(vapply(columns, is_measured, NA))
  pull_column(data, arm, call = call, hint = if (is_wide) stack_hint)
}

stack_hint <- "If each column holds one arm's outcomes, stack them into a column
  of arms and a column of outcomes, as {.fn tidyr::pivot_longer} does."

# The arms, and each row's position among them.
check_arm_column <- function(x, arms, name, call) {
  if (!is.null(arms)) {
    arms <- check_arm_names(arms, "arms", call)
  }
  text <- check_text_column(labelled_names(x, arms), name, call)
  found <- arms %||% if (is.factor(x)) as_utf8(levels(x)) else unique(text)
  if (length(found) == 0) {
    fail("data", "There are no arms: {.arg data} has no rows.", call = call)
  }
  check_arm_spelling(text, arms, call = call)
  list(arms = check_arm_names(found, name, call), position = match(text, found))
}

# A misspelt arm would take outcomes from the real one and change the number
# of arms, which is part of the guarantee. `arm` is text with no NA, and `rows`
# are the row numbers that the user knows its elements by.
check_arm_spelling <- function(arm, arms = NULL, rows = seq_along(arm),
                               call = caller_env()) {
  rows <- as.integer(rows) # A double would print as 1e+05.
  if (!is.null(arms)) {
    return(check_arms_declared(arm, arms, rows, call))
  }
  seen <- count_spellings(arm, rows)
  check_arm_count(
    nrow(seen), call, "Check that the arm column is the right one."
  )
  check_one_spelling_each(seen, call)
  caution_same_numbers(seen)
  caution_typos(
    seen, "arm", "Mend the data or, if the names are right, declare every arm in
    {.arg arms}."
  )
  invisible()
}

check_arms_declared <- function(arm, arms, rows, call) {
  stray <- match(FALSE, arm %in% arms)
  if (!is.na(stray)) {
    fail("data", c(
      "Row {rows[[stray]]} has the arm {quote_cell(arm[[stray]])}, which is not
       in {.arg arms}.",
      i = "The nearest declared name is
           {quote_cell(nearest_spelling(arm[[stray]], arms))}.",
      i = "Mend the data, or add the arm to {.arg arms}."
    ), call = call)
  }
}

check_one_spelling_each <- function(seen, call) {
  folded <- fold_spelling(seen$name)
  usual <- match(folded, folded)
  odd <- match(FALSE, usual == seq_along(usual))
  if (!is.na(odd)) {
    usual <- usual[[odd]]
    fail("data", c(
      "Row {seen$row[[odd]]} has the arm {quote_cell(seen$name[[odd]])}, but
       row {seen$row[[usual]]} has {quote_cell(seen$name[[usual]])}.",
      x = "The names differ only in case or spacing.",
      i = "Mend the data or, if both are real, declare every arm in
           {.arg arms}."
    ), call = call)
  }
}

# "5", "05" and "5.0" are one dose, and so are "0,5 mg" and ".5 mg".
caution_same_numbers <- function(seen) {
  plain <- gsub("(?<=\\d),(?=\\d)", ".", fold_spelling(seen$name), perl = TRUE)
  trailing <- "(?:\\.0*|\\.\\d*[1-9]\\K0+)(?![\\d.])"
  plain <- gsub(trailing, "", plain, perl = TRUE)
  plain <- gsub("(?<![\\d.])0+(?=[\\d.])", "", plain, perl = TRUE)
  usual <- match(plain, plain)
  odd <- match(TRUE, usual != seq_along(usual) & grepl("\\d", plain))
  if (!is.na(odd)) {
    usual <- usual[[odd]]
    caution("spelling", c(
      "{quote_cell(seen$name[[odd]])} in row {seen$row[[odd]]} and
       {quote_cell(seen$name[[usual]])} in row {seen$row[[usual]]} look like one
       arm, but were taken as two.",
      i = "Mend the data or, if both are real, declare every arm in
           {.arg arms}."
    ))
  }
}

# A user's text for a message: short, and with the spaces that a reader could
# not see, or that cli would squeeze into one, written as their code points.
quote_cell <- function(text) {
  text <- valid_spelling(text)
  long <- nchar(text) > 60
  text[long] <- paste0(substr(text[long], 1, 57), "...")
  unseen <- gregexpr("(?<= ) |(?! )[\\p{Z}\\p{Cf}\u00a0]", text, perl = TRUE)
  regmatches(text, unseen) <- lapply(regmatches(text, unseen), function(found) {
    sprintf("<U+%04X>", vapply(found, utf8ToInt, 0L))
  })
  encodeString(text, quote = "\"")
}

# A column such as `n` says that each row stands for many participants.
find_size_column <- function(data, used) {
  words <- paste0(
    "^(n|count|freq|frequency|trials|sample size|denominator|",
    "(n |number of )?(patients|participants|subjects|visitors|users|people))$"
  )
  named <- grepl(words, name_words(names(data))) & !names(data) %in% used
  # Whole numbers, other than a numbering of the rows.
  Find(function(name) {
    x <- data[[name]]
    text <- if (is_identifier(x)) as_text(unique(x[!is.na(x)]))
    text <- gsub_bytes("[, ]", "", as.character(text))
    all(text_matches(text, "^\\d+$")) && max(0, as.double(text)) > length(text)
  }, names(data)[named])
}
