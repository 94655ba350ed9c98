# A table of text in the console, with a row per arm, method or design.

# These name a row, and so start every block of a table that has to wrap.
name_headings <- c("Design", "Scenario", "Arm", "Arms", "Method", "Measure")

# Columns of words are set to the left, and those of numbers to the right.
text_headings <- c(
  name_headings, "Label", "Awaited", "Status", "Action", "Reason", "which is"
)

# These stay beside the column before them.
paired_headings <- c(
  "At most", "Target", "Boundary", "Bar", "p for bad", "which is", "n at target"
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
