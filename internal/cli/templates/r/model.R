# A queue with one server. Replace it with your own model.

# Runs one replication, and returns the outputs that study.yaml names. zeroin
# calls set.seed first, so that a replication can be repeated.
simulate <- function(x, params) {
  arrival <- cumsum(rexp(params$customers, params$arrival_rate))
  service <- rexp(params$customers, x$service_rate)
  wait <- numeric(params$customers)
  free_at <- 0
  for (i in seq_along(wait)) {
    wait[i] <- max(0, free_at - arrival[i])
    free_at <- arrival[i] + wait[i] + service[i]
  }
  c(wait = mean(wait), utilisation = sum(service) / free_at)
}
