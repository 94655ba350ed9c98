# Numbers, words and tables as the print methods show them.

format_count <- function(x) {
  axis_counts(round(x))
}

axis_counts <- function(x) {
  format(x, big.mark = ",", decimal.mark = ".", scientific = FALSE, trim = TRUE)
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

capitalise <- function(text) {
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}

cat_paragraph <- function(...) {
  text <- paste(c(...), collapse = " ")
  writeLines(strwrap(text, width = min(getOption("width"), 80)))
}

# Named text as labelled fields, each wrapped beside its label.
cat_fields <- function(fields) {
  labels <- format(paste0(names(fields), ":  "))
  indent <- nchar(labels[[1]])
  width <- max(min(getOption("width"), 80) - indent, 20)
  for (i in seq_along(fields)) {
    lines <- strwrap(fields[[i]], width)
    margin <- c(labels[[i]], rep(strrep(" ", indent), length(lines) - 1))
    writeLines(paste0(margin, lines))
  }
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

# A table of text, with a row per arm, method or design ------------------------

# These name a row, and so start every block of a table that has to wrap.
name_headings <- c("Design", "Scenario", "Arm", "Arms", "Method", "Measure")

# One column, as a list to splice into a table.
headed <- function(heading, cells) {
  stats::setNames(list(cells), capitalise(heading))
}

# Columns of words are set to the left, and those of numbers to the right.
text_headings <- c(
  name_headings, "Label", "Decision", "Worst case", "Stratum", "Status",
  "Action", "Reason", "which is"
)

# These stay beside the column before them.
paired_headings <- c(
  "Target", "which is", "n at target", "p", "Lift CI", "Futility z",
  "Efficacy z"
)

# Without the columns that say nothing. A table is first set tighter, and only
# then wrapped.
cat_arms <- function(table, most = 60, noun = "more arm") {
  width <- getOption("width")
  left_out <- nrow(table) - most
  table <- utils::head(table, most)
  says_nothing <- vapply(table, function(x) all(x %in% c("", "nothing")), NA)
  table <- table[!says_nothing | names(table) == "Arm"]
  is_name <- names(table) %in% name_headings
  table[is_name] <- lapply(table[is_name], shorten, width)
  lines <- Find(function(lines) max(nchar(lines, "width")) <= width, list(
    table_lines(table), table_lines(table, stacked = TRUE),
    table_lines(table, stacked = TRUE, gap = " ")
  ))
  writeLines(lines %||% wrapped_lines(table[is_name], table[!is_name], width))
  if (left_out > 0) {
    cat("... and ", count_of(left_out, noun), "\n", sep = "")
  }
}

cat_rows <- function(table) {
  cat_arms(table, most = 200, noun = "more row")
}

# `stacked` headings have their last word on a line of its own.
table_lines <- function(columns, stacked = FALSE, gap = "  ") {
  padded <- Map(function(heading, cells) {
    top <- heading
    if (stacked) {
      top <- c(sub(" ?[^ ]+$", "", heading), sub(".* ", "", heading))
    }
    text <- enc2native(c(top, cells))
    gaps <- strrep(" ", max(nchar(text, "width")) - nchar(text, "width"))
    if (heading %in% text_headings) paste0(text, gaps) else paste0(gaps, text)
  }, names(columns), columns)
  trimws(do.call(paste, c(unname(padded), sep = gap)), "right")
}

# Blocks of the `figures`, each beside the names in `keys`.
wrapped_lines <- function(keys, figures, width) {
  group <- cumsum(!names(figures) %in% paired_headings)
  needed <- rowsum(column_widths(figures), group)
  keys <- fit_names(keys, min(width - max(needed), 0.6 * width) + 2)
  line <- fill_lines(needed, width + 2 - sum(column_widths(keys)))
  blocks <- lapply(split(as.list(figures), line[group]), function(block) {
    c("", table_lines(c(keys, block)))
  })
  unlist(blocks, use.names = FALSE)[-1]
}

# Each with the gap that follows it.
column_widths <- function(columns) {
  vapply(seq_along(columns), function(i) {
    max(nchar(enc2native(c(names(columns)[[i]], columns[[i]])), "width")) + 2
  }, 0)
}

# Cuts the longest names, no more than it takes to fit them all in `room`.
fit_names <- function(keys, room, least = 10) {
  widths <- column_widths(keys)
  limits <- seq(least, max(least, room))
  fits <- vapply(limits, function(x) sum(pmin(widths, x + 2)) <= room, NA)
  lapply(keys, shorten, max(least, limits[fits]))
}

# The line that each of these widths goes on, if lines have so much room.
fill_lines <- function(widths, room) {
  line <- rep(1, length(widths))
  used <- widths[[1]]
  for (i in seq_along(widths)[-1]) {
    fits <- used + widths[[i]] <= room
    line[[i]] <- line[[i - 1]] + !fits
    used <- fits * used + widths[[i]]
  }
  line
}

squish <- function(text) {
  gsub("\n +", " ", text)
}

# Cuts the middle out of long names, as names often differ only at one end.
shorten <- function(names, width = 28) {
  distinct <- unique(as.character(names))
  text <- gsub("[[:cntrl:]]", " ", distinct)
  long <- nchar(text, "width") > width
  size <- nchar(text)
  kept <- floor((width - 3) / 2 * size / pmax(nchar(text, "width"), 1))
  cut <- paste0(substr(text, 1, kept), "...", substring(text, size - kept + 1))
  text[long] <- cut[long]
  make.unique(text, sep = " ")[match(names, distinct)]
}

describe_range <- function(range) {
  paste(format_number(range, 15), collapse = " to ")
}

format_setting <- function(x) {
  format_number(x, 7)
}

# Small chances, which are error rates, get a second decimal. Rounding never
# makes a chance look impossible or certain.
format_chance <- function(x) {
  text <- sprintf(c("%.1f%%", "%.2f%%")[1 + (x < 0.09995) %in% TRUE], 100 * x)
  text[which(x < 5e-5)] <- "<0.01%"
  text[which(x >= 0.9995)] <- ">99.9%"
  text[which(x == 0)] <- "0%"
  text[which(x == 1)] <- "100%"
  blank_missing(text, x)
}

format_size <- function(x) {
  blank_missing(ifelse(x < 999.95, sprintf("%.1f", x), format_count(x)), x)
}

blank_missing <- function(text, x) {
  replace(text, is.na(x), "")
}
