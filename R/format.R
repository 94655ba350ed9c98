# Numbers, words and tables as the print methods show them.

format_count <- function(x) {
  format(
    round(x),
    big.mark = ",", decimal.mark = ".", scientific = FALSE, trim = TRUE
  )
}

format_number <- function(x, digits = 3) {
  vapply(x, format, "", digits = digits, decimal.mark = ".", USE.NAMES = FALSE)
}

format_percent <- function(x, digits = 3) {
  paste0(format_number(100 * x, digits), "%")
}

# "1 arm", "4 arms".
count_of <- function(n, noun) {
  paste(format_count(n), ifelse(n == 1, noun, paste0(noun, "s")))
}

# "a", "a and b", "a, b and c"; past `most`, the rest are counted.
join_words <- function(words, most = 8) {
  if (length(words) > most) {
    others <- length(words) - most + 1
    words <- c(words[seq_len(most - 1)], count_of(others, "other"))
  }
  last <- length(words)
  if (last < 2) words else paste(toString(words[-last]), "and", words[[last]])
}

cat_paragraph <- function(...) {
  text <- paste(c(...), collapse = " ")
  writeLines(strwrap(text, width = min(getOption("width"), 80)))
}

cat_table <- function(table, most = 60) {
  print(utils::head(table, most), row.names = FALSE)
  if (nrow(table) > most) {
    cat("... and ", count_of(nrow(table) - most, "more row"), "\n", sep = "")
  }
}

# Whole numbers from 100 up, and three significant digits below.
format_mean <- function(x) {
  ifelse(!is.na(x) & abs(x) >= 100, format_count(x), format_number(x))
}

# A missing number is blank.
format_fixed <- function(x, decimals) {
  text <- formatC(
    round(x, decimals) + 0,
    format = "f", digits = decimals, big.mark = ",", decimal.mark = "."
  )
  replace(trimws(text), is.na(x), "")
}

format_out_of <- function(count, n) {
  sprintf("%s/%s", format_count(count), format_count(n))
}

# Each argument's sentences as one string.
as_paragraphs <- function(...) {
  vapply(Filter(length, list(...)), paste, "", collapse = " ")
}

# Beside commas that mark thousands, a decimal comma would be misread.
local_decimal_point <- function(frame = caller_env()) {
  withr::local_options(OutDec = ".", .local_envir = frame)
}
