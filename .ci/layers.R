# A file's layer is the first word of its name. Its functions may use those of
# its own layer and of the layers before it in this list.
layers <- list(
  "base", c("data", "read"), "instance", "spec", c("log", "engine"),
  c("outcome", "policy", "rule"), "design", c("trial", "import", "store"),
  "sim", c("drive", "plan"), c("show", "plot"), c("planner", "goodarm")
)
ranks <- rep(seq_along(layers), lengths(layers))
names(ranks) <- unlist(layers)

# The names that some code uses, also inside the braces of its messages.
names_used <- function(code) {
  body <- eval(call("function", NULL, code))
  braces <- gregexpr("(?<=\\{)[a-z_]+(?=\\()", deparse(code), perl = TRUE)
  c(codetools::findGlobals(body), unlist(regmatches(deparse(code), braces)))
}

files <- list.files("R")
layer <- stats::setNames(ranks[sub("[-.].*", "", files)], files)
home <- character()
uses <- list()
for (file in files) {
  for (code in Filter(is.call, parse(file.path("R", file)))) {
    name <- deparse(code[[2]])
    home[[name]] <- file
    uses[[name]] <- names_used(code[[3]])
  }
}

faults <- sprintf("%s is in no layer.", files[is.na(layer)])
for (name in names(home)) {
  used <- intersect(uses[[name]], names(home))
  above <- used[which(layer[home[used]] > layer[[home[[name]]]])]
  faults <- c(faults, sprintf(
    "%s in %s uses %s in %s, a higher layer.",
    name, home[[name]], above, home[above]
  ))
}
writeLines(faults)
quit(status = as.integer(length(faults) > 0))
