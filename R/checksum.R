# A document's checksum is of its values and not its text, so that re-indenting
# a file, sorting its keys or changing its line ends does no harm. Saved files
# depend on every detail here.

document_checksum <- function(document) {
  if (document$format == 1) {
    cli::hash_raw_md5(value_bytes(document))
  } else {
    value_hash(document)
  }
}

# Covers the names, the kinds and the shape as well as the values. Hashing by
# the page avoids large copies.
value_hash <- function(x) {
  x <- sort_fields(x)
  kind <- if (is.numeric(x)) "number" else typeof(x)
  parts <- if (is.list(x)) {
    vapply(x, value_hash, "")
  } else {
    vapply(page_spans(length(x)), function(rows) page_hash(x[rows]), "")
  }
  cli::hash_raw_md5(value_bytes(c(kind, names(x), parts)))
}

page_hash <- function(x) {
  absent <- if (anyNA(x)) which(is.na(x))
  cli::hash_raw_md5(c(value_bytes(c(length(absent), absent)), value_bytes(x)))
}

# The positions 1, ..., `rows`, a page at a time.
page_spans <- function(rows) {
  lapply(seq_len(ceiling(rows / page_rows)), function(page) {
    seq((page - 1) * page_rows + 1, min(page * page_rows, rows))
  })
}

value_bytes <- function(x) {
  if (is.list(x)) {
    return(unlist(lapply(sort_fields(x), value_bytes), use.names = FALSE))
  }
  # NA has no fixed bits.
  if (anyNA(x)) {
    x[is.na(x)] <- if (is.character(x)) "" else Inf
  }
  if (is.character(x)) {
    writeBin(enc2utf8(as.vector(x)), raw(), useBytes = TRUE)
  } else {
    # Adding zero turns -0 into 0.
    writeBin(as.double(x) + 0, raw(), endian = "little")
  }
}

sort_fields <- function(x) {
  if (is.list(x) && !is.null(names(x))) {
    x <- x[order(names(x), method = "radix")]
  }
  x
}
