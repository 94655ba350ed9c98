# The parts of an HTML page that needs no other file, for screen and paper.

page_style <- c(
  "body { font: 16px/1.5 system-ui, sans-serif; color: #222;",
  "  max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }",
  "h1 { margin-bottom: 0; }",
  "h2, summary { font-size: 1.25em; font-weight: bold; margin: 1.2em 0 0.4em;",
  "  break-after: avoid; }",
  ".date { color: #555; margin-top: 0; }",
  ".conclusion { font-size: 1.15em; border-left: 4px solid #0072B2;",
  "  padding-left: 0.8em; overflow-wrap: anywhere; }",
  ".note { font-size: 0.875em; color: #444; margin: 0.5em 0; }",
  ".table { overflow-x: auto; }",
  "table { border-collapse: collapse; font-size: 0.9em;",
  "  font-variant-numeric: tabular-nums; border-block: 2px solid #222; }",
  "th, td { padding: 0.2em 0.5em; text-align: right; }",
  "th { vertical-align: bottom; border-bottom: 1px solid #222; }",
  "td { vertical-align: top; border-top: 1px solid #ddd; white-space: pre; }",
  ".words { text-align: left; white-space: pre-wrap; }",
  "th + .words, td + .words { padding-left: 1em; }",
  "td.long { overflow-wrap: anywhere; min-width: 9em; }",
  ".results { width: 100%; }",
  ".results td:nth-child(2) { font-weight: bold; }",
  "tr, figure { break-inside: avoid; }",
  "figure { margin: 1.5em 0; }",
  "figcaption { font-weight: bold; }",
  "img { width: 100%; max-width: 50rem; }",
  "pre { background: #f5f5f5; padding: 1em; overflow-x: auto; }",
  "@page { margin: 16mm; }",
  "@media print {",
  "  body { font-size: 10pt; max-width: none; margin: 0; padding: 0; }",
  "  .table { overflow-x: visible; }",
  "  .results { font-size: 8pt; }",
  "  th, td { padding: 0.15em 0.35em; }",
  "  .screen-only, details:not([open]) { display: none; }",
  "}"
)

html_page <- function(title, ...) {
  tags <- htmltools::tags
  c(
    "<!DOCTYPE html>", "<html lang=\"en\"><head><meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    as.character(tags$title(title)), "<style>", page_style, "</style></head>",
    as.character(tags$body(tags$h1(title), ...)), "</html>"
  )
}

# Built as text because a tag for each of thousands of cells is slow.
html_table <- function(table, class = "plain") {
  cells <- function(values, heading, tag) {
    text <- replace(as_text(values), is.na(values), "")
    style <- if (heading %in% text_headings) {
      sprintf(" class=\"words%s\"", ifelse(grepl("\\S{20}", text), " long", ""))
    }
    sprintf(
      "<%s%s>%s</%s>", tag, style %||% "", htmltools::htmlEscape(text), tag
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
