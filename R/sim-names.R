# Results name an unnamed design "moss_portfolio", and an unnamed instance
# "bernoulli". Plots say it in words, or not at all.

design_words <- function() {
  policies <- part_words("policy", "label")
  rules <- part_words("rule", "title")
  c(
    stats::setNames(
      c(outer(policies, rules, sprintf, fmt = "%s, %s rule")),
      outer(names(policies), names(rules), paste, sep = "_")
    ),
    # The names in gai_methods().
    minimax = "Minimax", opt = "Oracle", policies[c("hdoc", "lucb_g", "apt_g")]
  )
}

# One answer of each policy or rule that there is, by its name.
part_words <- function(family, answer) {
  prefix <- paste0("^", family, "_")
  names <- grep(prefix, getNamespaceExports(topenv()), value = TRUE)
  vapply(rlang::set_names(names, sub(prefix, "", names)), function(name) {
    part <- if (any(vapply(formals(name), rlang::is_missing, NA))) {
      list(name = sub(prefix, "", name), title = sub(prefix, "", name))
    } else {
      do.call(name, list())
    }
    if (answer == "title") part$title else resolve_part(part, family)[[answer]]
  }, "")
}

instance_words <- c(
  bernoulli = "Binary outcomes", mixture = "Mixture outcomes",
  beta = "Beta outcomes", normal = "Normal outcomes",
  categorical = "Categorical outcomes", empirical = "Pilot data",
  shifting = "Shifting outcomes", custom = "Custom outcomes",
  survival = "Times to event"
)

# plot_data(), with words for the made-up names in `design` and `instance`. A
# column whose only name is made up says nothing, and is dropped: draw an axis,
# strip or legend for those that are left. `kinds`, where known, gives the kind
# of each instance by its name, which settles whether a user chose that name.
readable_data <- function(table, kinds = NULL) {
  table <- plot_data(table)
  words <- list(design = design_words(), instance = instance_words)
  for (column in intersect(names(words), names(table))) {
    names <- levels(table[[column]])
    made_up <- if (column == "instance" && !is.null(kinds)) {
      name_stem(names) == kinds[names]
    } else {
      looks_made_up(names, words[[column]])
    }
    levels(table[[column]]) <- in_words(names, made_up, words[[column]])
    if (length(names) == 1 && made_up) {
      table[[column]] <- NULL
    }
  }
  table
}

# Without the number that tells a repeated name apart.
name_stem <- function(names) {
  sub(" [1-9][0-9]{0,5}$", "", names)
}

# Beside a name of the user's, an everyday word such as "normal" is theirs too.
looks_made_up <- function(names, words) {
  known <- name_stem(names) %in% names(words)
  known & (all(known) | grepl("_|^bernoulli|^hdoc", names))
}

# Repeats are lettered: counted from 1, they would contradict the table's names.
in_words <- function(names, made_up, words) {
  stems <- name_stem(names[made_up])
  number <- as.integer(substring(names[made_up], nchar(stems) + 2))
  number[is.na(number)] <- 0L
  mark <- ifelse(number < length(LETTERS), LETTERS[number + 1], number)
  repeated <- stems %in% stems[number > 0]
  names[made_up] <- paste0(
    words[stems], ifelse(repeated, paste0(" (", mark, ")"), "")
  )
  own_first <- order(made_up)
  replace(names, own_first, make.unique(names[own_first], sep = " "))
}

# With words for the names that were made up, as results print them.
problem_title <- function(problem) {
  design <- problem$names$design
  words <- design_words()
  made_up <- grepl("_", design) && looks_made_up(design, words)
  instance <- problem$names$instance
  paste(
    "design", describe(in_words(design, made_up, words)), "on",
    if (identical(instance, problem$instance$name)) {
      tolower(instance_words[[instance]])
    } else {
      paste("instance", describe(instance))
    }
  )
}

# The designs and scenarios, if there are several, each on its first row only.
shown_names <- function(table) {
  first <- !duplicated(table[c("design", "instance")])
  names <- readable_data(table[c("design", "instance")])
  shown <- function(x) if (nlevels(x) > 1) ifelse(first, as.character(x), "")
  list(Design = shown(names$design), Scenario = shown(names$instance))
}

# Text columns become factors in their order of appearance.
plot_data <- function(table) {
  table <- plain_table(table)
  text <- vapply(table, is.character, NA)
  table[text] <- lapply(table[text], in_order)
  table
}
