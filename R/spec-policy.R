# What the rest of the package asks of a policy.

new_policy <- function(name, title, args = list()) {
  new_object(list(name = name, args = args, title = title), "gai_policy")
}

# Every question that a policy answers. The defaults are those of an index.
policy_defaults <- function(policy) {
  list(
    # The numbers for its entry in src/policy.c.
    parameters = function(spec) numeric_args(policy$args),
    adapts = TRUE, # it follows the outcomes; NA if that is not known
    randomises = FALSE, # the next arm can't be foreseen
    permutes = FALSE, # it makes up blocks of its own
    fixes_split = FALSE, # the open arms' shares are known in advance
    weights = function(arms) rep(1, length(arms)), # and are these
    declares_ratio = FALSE, # and unequal periods are to be used in full
    largest_block = length, # the most places in one, given the arms' names
    logs_chances = TRUE, # the log has each assignment's probability
    needs_truth = FALSE,
    real_data_obstacle = NULL, # any other reason that it is only simulated
    check_design = function(spec, call) NULL,
    check_arms = function(arms, call) NULL,
    # Its name in plots, and sentences on how it allocates.
    label = sub("^(.)", "\\U\\1", policy$title, perl = TRUE),
    describe = function(spec) {
      c(
        sprintf("Arms are chosen by the %s.", describe_part(policy, "policy")),
        if (has_control(spec)) {
          "Its choices form blocks, each with one place for the control, and the
          order within a block is random."
        }
      )
    }
  )
}

check_policy <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_object(x, "gai_policy", "a policy, such as `policy_moss()`", arg, call)
  rebuild(x, "policy", call)
}

#' @export
print.gai_policy <- function(x, ...) {
  cat("<goodarm policy> ", describe_part(check_policy(x)), "\n", sep = "")
  invisible(x)
}
