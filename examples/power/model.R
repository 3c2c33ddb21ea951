# One trial with two groups, and whether its t-test finds the effect. To plan
# another design, draw its data and run its analysis here.
simulate <- function(x, params) {
  control <- rnorm(x$per_group, mean = 0, sd = params$sd)
  treated <- rnorm(x$per_group, mean = params$effect, sd = params$sd)
  test <- t.test(treated, control, var.equal = TRUE)
  c(power = test$p.value < params$alpha)
}

# The share of 1000 such trials that find the effect. A t-test sees only the
# difference in means and the pooled variance, which for normal data can be
# drawn directly. With this function, a budget of 2000 is enough.
simulate_many <- function(x, params, trials = 1000) {
  scale <- sqrt(2 / x$per_group)
  df <- 2 * x$per_group - 2
  difference <- rnorm(trials, mean = params$effect, sd = params$sd * scale)
  pooled_sd <- params$sd * sqrt(rchisq(trials, df) / df)
  p_value <- 2 * pt(-abs(difference) / (pooled_sd * scale), df)
  c(power = mean(p_value < params$alpha))
}
