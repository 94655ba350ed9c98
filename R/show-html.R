# An HTML page that needs no other file, for screen and paper.

html_page <- function(title, ...) {
  tags <- htmltools::tags
  style <- readLines(system.file("report.css", package = "goodarm"))
  c(
    "<!DOCTYPE html>", "<html lang=\"en\"><head><meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    as.character(tags$title(title)), "<style>", style, "</style></head>",
    as.character(tags$body(tags$h1(title), ...)), "</html>"
  )
}

# Built as text because a tag for each of thousands of cells is slow.
html_table <- function(table, class = "plain") {
  cells <- function(values, heading, tag) {
    text <- replace(as_text(values), is.na(values), "")
    style <- if (heading %in% text_headings) {
      long <- nchar(text, "width") > 32
      sprintf(" class=\"words%s\"", ifelse(long, " long", ""))
    }
    # On a narrow screen a cell shows its own heading.
    label <- if (tag == "td" && class == "results") {
      sprintf(" data-heading=\"%s\"", htmltools::htmlEscape(heading, TRUE))
    }
    sprintf(
      "<%s%s%s>%s</%s>", tag, style %||% "", label %||% "",
      htmltools::htmlEscape(text), tag
    )
  }
  rows <- function(columns, tag) {
    columns <- unname(Map(cells, columns, names(table), tag))
    sprintf("<tr>%s</tr>", do.call(paste0, columns))
  }
  htmltools::HTML(paste(collapse = "\n", c(
    sprintf("<div class=\"table\"><table class=\"%s\">", class),
    "<thead>", rows(names(table), "th"), "</thead>",
    "<tbody>", rows(table, "td"), "</tbody></table></div>"
  )))
}

html_notes <- function(paragraphs) {
  lapply(paragraphs, htmltools::tags$p, class = "note")
}

html_list <- function(sentences) {
  htmltools::tags$ul(lapply(sentences, htmltools::tags$li))
}

html_figure <- function(plot, caption, height) {
  tags <- htmltools::tags
  path <- withr::local_tempfile(fileext = ".png")
  ggplot2::ggsave(
    path, plot,
    width = 8, height = height, dpi = 170, bg = "white"
  )
  image <- readBin(path, "raw", file.size(path))
  tags$figure(
    tags$figcaption(caption),
    tags$img(src = data_uri(image, "image/png"), alt = caption)
  )
}

data_uri <- function(bytes, type) {
  encoded <- gsub("\n", "", jsonlite::base64_enc(bytes), fixed = TRUE)
  paste0("data:", type, ";base64,", encoded)
}
