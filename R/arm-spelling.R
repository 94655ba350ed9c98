# A misspelt arm would take outcomes from the real one and change the number
# of arms, which is part of the guarantee. `arm` is text with no NA, and `rows`
# are the row numbers that the user knows its elements by.
check_arm_spelling <- function(arm, arms = NULL, rows = seq_along(arm),
                               call = caller_env()) {
  rows <- as.integer(rows) # A double would print as 1e+05.
  if (!is.null(arms)) {
    return(check_arms_declared(arm, arms, rows, call))
  }
  seen <- tally_spellings(arm, rows)
  check_arm_count(
    nrow(seen), call, "Check that the arm column is the right one."
  )
  check_one_spelling_each(seen, call)
  caution_same_numbers(seen)
  caution_arm_typos(seen)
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
  invisible()
}

# A row per name, commonest first: that spelling is taken to be the right one.
tally_spellings <- function(arm, rows) {
  first <- which(!duplicated(arm))
  seen <- data.frame(
    name = unname(arm[first]),
    row = rows[first],
    count = tabulate(match(arm, arm[first]), length(first))
  )
  seen[order(-seen$count), ]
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

# A likely typo is one slip away from another name, and occurs once or at most
# half as often. Such names share a stem, which saves comparing every pair.
caution_arm_typos <- function(seen) {
  stems <- spelling_stems(seen$name)
  rare <- stems$owner
  common <- rare[match(stems$stem, stems$stem)]
  most <- pmax(1, seen$count[common] / 2)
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
    "{length(likely)} rare arm name{?s} may be misspelt.",
    rlang::set_names(bullets, "!"),
    i = "Mend the data or, if the names are right, declare every arm in
         {.arg arms}."
  ))
}

# Each name whole, and with each letter of its words left out in turn, in the
# order of `names`. Digits, signs, lone letters and Roman numerals always stay,
# because they are how real arms are told apart.
spelling_stems <- function(names) {
  names <- valid_spelling(names)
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

nearest_spelling <- function(name, names) {
  shorten <- function(x) substr(fold_spelling(x), 1, 100)
  names[[which.min(utils::adist(shorten(name), shorten(names)))]]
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
