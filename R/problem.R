# A problem is one design with one instance, and the names that they go by.

check_problems <- function(design, instance, call = caller_env()) {
  designs <- check_designs(design, "design", call)
  instances <- check_instances(instance, "instance", call)
  pairs <- expand.grid(
    design = seq_along(designs), instance = seq_along(instances)
  )
  Map(function(i, j) {
    check_instance_fits(instances[[j]], designs[[i]], call)
    list(
      design = designs[[i]], instance = instances[[j]],
      names = list(
        design = names(designs)[[i]], instance = names(instances)[[j]]
      )
    )
  }, pairs$design, pairs$instance)
}
