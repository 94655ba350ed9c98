# Data frames that print with words. The words describe the table as it was
# made, so one that has since been subset or edited prints as a plain table.

# `...` is anything else that the class's print method needs.
new_explained <- function(table, class, paragraphs, ...) {
  structure(
    table,
    class = c(class, "data.frame"),
    explanation = list(
      format = format_version, table = table, paragraphs = paragraphs, ...
    )
  )
}

plain_table <- function(x) {
  attr(x, "explanation") <- NULL
  class(x) <- "data.frame"
  x
}

print_explained <- function(x, format_table, show = cat_table) {
  table <- plain_table(x)
  explanation <- attr(x, "explanation")
  if (!is.list(explanation) ||
    !identical(as.list(table), as.list(explanation$table))) {
    print(table)
    return(invisible(x))
  }
  show(format_table(table))
  for (paragraph in explanation$paragraphs) {
    cat("\n")
    cat_paragraph(paragraph)
  }
  invisible(x)
}
