# A table of arms in the console.

# Columns of words are set to the left, and those of numbers to the right.
text_headings <- c("Arm", "Label", "Awaited", "Status", "Action", "Reason")

# These stay beside the column before them.
paired_headings <- c("At most", "Target", "Boundary", "Bar", "p for bad")

# A table of text that starts with `Arm` and `Label`, without the columns that
# say nothing. What does not fit goes below, with the names again.
cat_arms <- function(table, most = 60) {
  width <- getOption("width")
  left_out <- nrow(table) - most
  table <- utils::head(table, most)
  table$Arm <- shorten(table$Arm, max(width %/% 2, 10))
  says_nothing <- vapply(table, function(x) all(x %in% c("", "nothing")), NA)
  table <- table[!says_nothing | names(table) == "Arm"]
  columns <- Map(pad_column, names(table), table)
  widths <- vapply(columns, function(x) nchar(x[[1]], "width") + 2, 0)
  group <- cumsum(!names(table)[-1] %in% paired_headings)
  line <- fill_lines(rowsum(widths[-1], group), width - widths[[1]] + 2)
  parts <- split(columns[-1], line[group])
  lines <- unlist(lapply(parts, function(part) {
    c("", do.call(paste, c(unname(c(columns[1], part)), sep = "  ")))
  }))
  writeLines(trimws(lines[-1], "right"))
  if (left_out > 0) {
    cat("... and ", count_of(left_out, "more arm"), "\n", sep = "")
  }
}

pad_column <- function(heading, cells) {
  text <- enc2native(c(heading, cells))
  gaps <- strrep(" ", max(nchar(text, "width")) - nchar(text, "width"))
  if (heading %in% text_headings) paste0(text, gaps) else paste0(gaps, text)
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
