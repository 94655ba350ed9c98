#' @section Where to start:
#' `vignette("goodarm")` finds a good arm, and then follows one study from plan
#' to result. `vignette("choosing")` says which rule and policy to use, and
#' `vignette("glossary")` gives a trialist's word for each of ours.
#'
#' | To | Use |
#' |---|---|
#' | Describe a study | [gai_design()], [outcomes], [rules], [policies] |
#' | Find a good arm | [gai_drive()], [gai_simulate()], [gai_compare()] |
#' | Size a trial | [gai_group_sequential()], [gai_planner()] |
#' | Plan it | [gai_budget()], [gai_operating()], [gai_protocol()] |
#' | Run it | [gai_trial()], [gai_assign()], [gai_record()], [gai_save()] |
#' | Analyse data that you have | [gai_read()], [gai_analyze()] |
#' | Report it | [gai_table()], [gai_looks()], [gai_report()] |
#'
#' There are four kinds of object: an [instance][instances] is a scenario to
#' simulate, a [design][gai_design] is a protocol, a [trial][gai_trial] is one
#' experiment, and [sims][gai_simulate] are many simulated runs. All are plain
#' data that `saveRDS()` can store, and carry a format version so that later
#' releases can open them.
#'
#' @section Options:
#' * `goodarm.threads` (2): threads for simulation. A build without OpenMP, such
#'   as CRAN's for macOS, uses one; see `vignette("performance")`.
#' * `goodarm.max_hours` (24): a simulation expected to take longer is refused.
#' * `goodarm.max_memory` (4): the same for memory, in gigabytes.
#' * `goodarm.progress`: whether long work shows a progress bar. By default it
#'   does in an interactive session. In any session, work that has over a minute
#'   to go says so and then shows one, unless this is `FALSE`.
#'
#' @section Limits:
#' Up to 10,000 arms, 10 million rows in a trial's log, and a `batch` or `delay`
#' of a million. [rule_optimal()] takes a cap of up to 50,000 per arm
#' with no control, or 10,000 if it makes more than 100 looks. That falls to
#' 5,000 if an arm's type I error or `beta` is also below 1e-20.
#' [gai_read()] and [gai_load()] state their limits on file size.
#'
#' @section Errors:
#' Every error has the class `goodarm_error`, and one more that gives its kind:
#'
#' | `goodarm_error_` | Cause |
#' |---|---|
#' | `argument` | An argument has the wrong type or value |
#' | `data` | A row of data, an arm or an id is at fault |
#' | `guarantee` | The combination of options has no error guarantee |
#' | `object` | An object is damaged, or comes from a newer release |
#' | `callback` | A function that you supplied failed or returned nonsense |
#' | `endless` | A simulation would never end |
#' | `limit` | The request is past a limit on size, time or memory |
#' | `finished` | A trial can make no more assignments |
#' | `conflict` | An outcome or a file contradicts the trial |
#' | `file` | A file cannot be read or written |
#' | `method` | The problem has no exact answer, or no boundary table |
#' | `unreachable` | A planning goal cannot be reached, or a cap is too small |
#' | `worker` | A parallel worker failed |
#' | `package` | A suggested package is needed |
#'
#' @section Warnings:
#' Every warning has the class `goodarm_warning`, and one more:
#'
#' | `goodarm_warning_` | Cause |
#' |---|---|
#' | `censored` | A comparison leaves out runs that were cut short |
#' | `unreachable` | A planning goal cannot be reached in some rows |
#' | `max_n` | [gai_exact()] read `max_n` as a limit on each arm |
#' | `finished` | A trial finished partway through a call, or was closed twice |
#' | `closing` | Enrolment ends just after a look, so the last has few data |
#' | `pause` | A pause cut short a block whose outcomes may have prompted it |
#' | `resume` | A resumed arm will take fewer participants than it could |
#' | `arms` | A trial has more arms than its design was sized for |
#' | `seed` | Assignments follow from a seed that anyone knows |
#' | `label` | An amendment changed a label |
#' | `ignored` | An argument, or the names on it, had no effect |
#' | `empty` | An interval is empty |
#' | `replaced` | A save set an old file aside |
#' | `file` | A save or a report is named like another format, such as `.docx` |
#' | `unlocked` | A folder does not support locks |
#' | `cumulative` | Counts look like running totals |
#' | `digits` | A numeric id has more digits than a number keeps |
#' | `spelling` | An arm, a category or an id seems to be misspelt |
#' | `covariate` | A covariate is mostly missing, or has too many categories |
#' | `encoding` | A file's encoding was guessed |
#' | `rows` | A row of a file may have been misread |
#' | `words` | Words among scores were read as 1 and 0 |
#' | `xls` | An `.xls` file's missing outcomes may be error cells |
#'
#' The [warnings about data][suspicions], which `accept` silences, end in
#' `order`, `repeats`, `totals`, `counts`, `scale`, `missing`, `lost`, `period`,
#' `control`, `skew` and `pilot`.
#'
#' @importFrom rlang %||% .data caller_arg caller_env
#' @useDynLib goodarm, .registration = TRUE, .fixes = "C_"
"_PACKAGE"

#' The paper's published results
#'
#' All 83 rows of the three result tables in Cho, Meier, Gan and Kallus (2025).
#' Each gives means and standard deviations over 200 runs, with a threshold of
#' 0.5 and `delta = 0.05`. `vignette("reproduction")` sets the package's results
#' beside them.
#'
#' @format A data frame with 83 rows:
#' \describe{
#'   \item{table}{`"main"`, `"stopping_ablation"` or `"oracle_ablation"`. A
#'     method that stands in several tables has the same figures in each.}
#'   \item{instance, arms, reward}{`"synthetic"`, with the arguments of
#'     [instance_synthetic()], or `"dose_finding"`.}
#'   \item{policy, rule}{The names that follow `policy_` and `rule_` in the
#'     constructors.}
#'   \item{first_good, second_good, stop, regret}{Means of the metrics in
#'     [summary.gai_sims()]. The dose-finding study has no second good arm.}
#'   \item{first_good_sd, second_good_sd, stop_sd, regret_sd}{Their standard
#'     deviations.}
#' }
#' @source Brian Cho, Dominik Meier, Kyra Gan and Nathan Kallus (2025). Reward
#'   Maximization for Pure Exploration: Minimax Optimal Good Arm Identification
#'   for Nonparametric Multi-Armed Bandits. *AISTATS 2025*.
#' @examples
#' subset(published_results, instance == "dose_finding", c(policy, rule, stop))
"published_results"
