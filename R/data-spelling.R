# Names, categories and ids that people have typed in more than one way.

# The commonest spelling comes first, and is taken to be the right one.
count_spellings <- function(names, rows = seq_along(names)) {
  first <- which(!duplicated(names))
  seen <- data.frame(
    name = unname(names[first]), row = rows[first],
    count = tabulate(match(names, names[first]), length(first))
  )
  seen[order(-seen$count), ]
}

nearest_spelling <- function(name, names) {
  shorten <- function(x) substr(fold_spelling(x), 1, 100)
  names[[which.min(utils::adist(shorten(name), shorten(names)))]]
}

# A likely typo is one slip away from another name, and occurs once or at most
# this `share` as often. Such names share a stem, which saves comparing pairs.
caution_typos <- function(seen, what, advice, share = 1 / 2) {
  stems <- spelling_stems(seen$name)
  rare <- stems$owner
  common <- rare[match(stems$stem, stems$stem)]
  most <- pmax(1, seen$count[common] * share)
  likely <- which(rare != common & seen$count[rare] <= most)
  likely <- likely[!duplicated(rare[likely])]
  if (length(likely) == 0) {
    return()
  }
  shown <- utils::head(likely[order(seen$row[rare[likely]])], 5)
  typos <- seen[rare[shown], ]
  typos$meant <- seen[common[shown], ]
  bullets <- sprintf(
    "Row {typos$row[[%1$d]]} has {quote_cell(typos$name[[%1$d]])}, but row
     {typos$meant$row[[%1$d]]} has {quote_cell(typos$meant$name[[%1$d]])}.",
    seq_len(nrow(typos))
  )
  caution("spelling", c(
    "{length(likely)} rare {what} {cli::qty(length(likely))}name{?s} may be
    misspelt.",
    rlang::set_names(bullets, "!"), i = advice
  ))
}

# Each name whole, and with each letter of its words left out in turn, in the
# order of `names`. Digits, signs, lone letters and Roman numerals always stay,
# because they are how real arms are told apart.
spelling_stems <- function(names) {
  # What pasting brings along: markup, and more cells or lines.
  pasted <- "(?s)\\e\\[[\\d;]*m|</?[a-z]+>|&[a-z]+;|(?<=\\S)[\\t\\r\\n].*"
  names <- gsub(pasted, "", valid_spelling(names), perl = TRUE)
  word <- "(?![IVXivx]+(?!\\pL))(?:\\p{Lu}?\\p{Ll}{2,}|\\p{Lu}{2,})(?<=\\pL{3})"
  found <- gregexpr(word, substr(names, 1, 60), perl = TRUE)
  gaps <- lapply(found, function(starts) {
    c(0, sequence(pmax(attr(starts, "match.length"), 0), from = starts))
  })
  owner <- rep(seq_along(names), lengths(gaps))
  gap <- unlist(gaps)
  stem <- paste0(
    substr(names[owner], 1, gap - 1), substring(names[owner], gap + 1)
  )
  punctuation <- "[_'?*\u0300-\u036f]|[.,;](?!\\d)|(?<=\\pL)-(?=\\pL)"
  stem <- fold_spelling(gsub(punctuation, "", stem, perl = TRUE))
  list(owner = owner, stem = stem)
}

# Without case, full-width forms, spaces and the invisible characters that
# pasted text brings.
fold_spelling <- function(names) {
  blank <- "[\\s\\p{Z}\\p{Cf}\u00a0]+"
  names <- gsub(blank, "", valid_spelling(names), perl = TRUE)
  tolower(chartr("\uff01-\uff5e", "!-~", names))
}

# Text read in the wrong encoding would make the regular expressions fail.
valid_spelling <- function(names) {
  iconv(enc2utf8(names), "UTF-8", "UTF-8", sub = "byte")
}

# With no spaces at the ends, and single ones inside.
tidy_spaces <- function(text) {
  untidy <- grep("^ | $|  |[^ -~]", text, perl = TRUE, useBytes = TRUE)
  blank <- "[\\s\\p{Z}\u00a0\u200b\ufeff]+"
  text[untidy] <- trimws(
    gsub(blank, " ", valid_spelling(text[untidy]), perl = TRUE)
  )
  text
}

is_one_slip <- function(name, other) {
  stems <- spelling_stems(c(name, other))
  stems <- split(stems$stem, stems$owner)
  # "East" and "West" share a stem too.
  any(stems[[1]] %in% stems[[2]]) &&
    !varies(substr(fold_spelling(c(name, other)), 1, 1))
}

# Whether `name` is like the `control`, is short for it, or just says "control".
# Names that differ in a number or a lone letter are told apart by it.
may_stand_for <- function(name, control) {
  words <- tolower(valid_spelling(substr(c(name, control), 1, 60)))
  words <- regmatches(words, gregexpr("\\pL+|\\d+", words, perl = TRUE))
  words <- lapply(words, setdiff, c("arm", "group"))
  marks <- lapply(words, grep, pattern = "^\\d|^.$", value = TRUE)
  text <- vapply(words, paste, "", collapse = "")
  size <- nchar(text)
  edits <- c(utils::adist(text[[1]], text[[2]]))
  starts_alike <- substr(text[[1]], 1, 1) == substr(text[[2]], 1, 1)
  shortened <- edits == size[[2]] - size[[1]] && size[[1]] > 1
  text[[1]] %in% c("control", "ctrl") || starts_alike && size[[2]] > 1 &&
    !(all(lengths(marks) > 0) && !identical(marks[[1]], marks[[2]])) &&
    (shortened || edits <= max(size) / 2.5)
}

# Categories -------------------------------------------------------------------

# Gives each category one spelling: the one that is already `held`, or else the
# commonest. Stray spaces are passed over in silence. Any other difference may
# be meant, as in the genotypes AA and Aa, so it gets a warning, and a factor's
# levels or numbers are kept apart.
unify_categories <- function(text, held, name, keep_apart) {
  held <- unique(held[!is.na(held)])
  seen <- unique(text[!is.na(text)])
  if (all(seen %in% held)) {
    return(text)
  }
  seen <- seen[order(-tabulate(match(text, seen)), seen != tidy_spaces(seen))]
  seen <- unique(c(held, seen))
  new <- seq_along(seen) > length(held)
  first_with <- function(key) ifelse(new, match(key, key), seq_along(key))
  spaced <- first_with(tidy_spaces(seen))
  # The numbers 1, 01 and 1.0 are alike, but 1.1 and 1.10 may be two sites.
  key <- sub("^0*(\\d+?)(?:[.,]00?)?$", "\\1", fold_spelling(seen), perl = TRUE)
  folded <- first_with(key)[spaced]
  at <- match(text, seen)
  odd <- which(folded[at] != spaced[at])
  if (length(odd) > 0) {
    caution("spelling", c(
      "{.field {name}} has {quote_cell(text[[odd[[1]]]])} in row {odd[[1]]}, and
      {quote_cell(seen[[folded[at[[odd[[1]]]]]]])} elsewhere.",
      x = if (length(odd) > 1) "Such spellings are in {name_rows(odd)}.",
      i = if (keep_apart) {
        "They were kept apart. If they are one, give the column as text."
      } else {
        "They were taken as one. If they differ, give the column as a factor."
      }
    ))
  }
  seen[if (keep_apart) spaced else folded][at]
}

# A stratum of one is compared with nobody.
caution_lone_typos <- function(values, name) {
  rows <- which(!is.na(values))
  seen <- if (is.character(values)) count_spellings(values[rows], rows)
  if (any(seen$count == 1) && nrow(seen) <= limits$arms) {
    advice <- "Mend the data or, if the names are right, give them as a factor."
    caution_typos(seen, name, advice, share = 0)
    words <- rows[!for_distinct(values[rows], is_sheet_value)]
    if (length(words) == 1 && length(rows) > 20) {
      caution("spelling", c(
        "{.field {name}} has {quote_cell(values[[words]])} in row {words}, and
        numbers elsewhere.",
        x = "It was taken as a category of its own.", i = advice
      ))
    }
  }
}

# Ids --------------------------------------------------------------------------

# Ids that are the same person's have the same key. Programs make ids such as
# "x7Qb", whose case counts; people seldom put a capital after a small letter.
id_keys <- function(id) {
  id <- tidy_spaces(id)
  mixed <- text_matches(id, "[a-z]\\d*[A-Z]")
  if (mean(mixed) > 0.05 && !is_prefixed(id[mixed])) id else tolower(id)
}

# "SiteA-01" and "SiteA-02" mix their cases, but all in the same way.
is_prefixed <- function(id) {
  length(id) > 1 && !varies(gsub_bytes("\\d+", "", utils::head(id, 1000)))
}

# A quick way past most long columns: those in one case, and with no spaces.
may_be_respelt <- function(id) {
  any(text_matches(id, "[^!-`]")) && any(text_matches(id, "[^!-@[-~]"))
}

first_spelling <- function(id) {
  is_text <- is.factor(id) || is.character(id) && !is_labelled(id)
  if (!is_text || !may_be_respelt(id)) {
    return(id)
  }
  for_distinct(as_text(id), function(id) {
    keys <- id_keys(id)
    id[match(keys, keys)]
  })
}

# For ids that differ from each other, and from those already `held`.
check_id_spelling <- function(id, name, call, held = NULL, accept = NULL) {
  every <- if (is.character(id)) c(as_text(held), id)
  if (!may_be_respelt(every)) {
    return(id)
  }
  own <- length(held) + seq_along(id)
  check_rows(
    id, !duplicated(tidy_spaces(every))[own], name,
    "an earlier id but for its spaces", call
  )
  keys <- id_keys(every)
  again <- which(duplicated(keys)[own])
  if (length(again) > 0 && !"repeats" %in% accept) {
    caution("repeats", c(
      "{.field {name}} in row {again[[1]]} is {quote_cell(id[[again[[1]]]])},
      which differs only in case from
      {quote_cell(every[[match(keys[own][again[[1]]], keys)]])}.",
      x = if (length(again) > 1) "Such ids are in {name_rows(again)}.",
      i = "They were taken as two participants. If they are one, discard this
        result and mend the data."
    ))
  }
  id
}

# Fills in the missing `rows` where just one of the `held` ids is spelt alike.
match_respelt_ids <- function(id, rows, held) {
  match_once <- function(x, table) {
    match(x, replace(table, table %in% table[duplicated(table)], NA))
  }
  unknown <- is.na(rows)
  rows[unknown] <- match_once(tidy_spaces(id[unknown]), tidy_spaces(held))
  unknown <- which(is.na(rows))
  keys <- id_keys(c(id[unknown], held))
  asked <- seq_along(keys) <= length(unknown)
  rows[unknown] <- match_once(keys[asked], keys[!asked])
  found <- unknown[!is.na(rows[unknown])]
  if (length(found) > 0) {
    caution("spelling", c(
      "{.field id} in row {found[[1]]} is {quote_cell(id[[found[[1]]]])}, and
      was taken for {quote_cell(held[[rows[[found[[1]]]]]])}.",
      x = if (length(found) > 1) "The case differs in {name_rows(found)}."
    ))
  }
  rows
}
