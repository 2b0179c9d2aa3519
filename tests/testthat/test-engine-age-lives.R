test_that("a constant hazard gives exponential lives and geometric broods", {
  x <- age_model(2, 0.5, 100, ages = c(0, 3, 99), tol = 1e-2)
  lives <- lifespan(x)
  expect_bounded(lives$mean, lives$se, -2 * expm1(-0.5 * c(100, 97, 1)), 1e-7)
  expect_bounded(lives$variance[1:2], lives$variance_se[1:2], 4, 1e-7)
  expect_close(lifespan(x, c(1, 0, 3))$mean, sum(lives$mean * c(1, 0, 3)) / 4)
  table <- age_schedule(x)
  expect_close(table$survivorship, exp(-0.5 * c(0, 3, 99)))
  expect_close(c(table$hazard, table$fecundity, sum(table$deaths)), rep(c(0.5, 2, 1), c(3, 3, 1)))
  expect_close(table$life_expectancy, lives$mean)
  expect_identical(age_schedule(x, max_age = 3)$age, c(0, 3))
  expect_close(lifespan(x, at_death = TRUE)$deaths, table$deaths)
  expect_close(unlist(life_history(x)[2:6]), c(2, 2 * log(100), 1, 0, 0), floor = 1)
  broods <- lifetime_reproduction(x, c(1, 0, 0))
  expect_close(unlist(broods[2:5]), c(4, 20, 1.8 / sqrt(0.8), 0.2))
  broods <- lifetime_reproduction(x, c(1, 0, 0), distribution = TRUE)
  expect_close(broods$probability, dgeom(broods$offspring, 0.2), 1e-8)
  expect_refusal(age_schedule(x, c(0, 1, 0)), "unsupported", "starts at birth")
  expect_refusal(lifetime_reproduction(x, offspring = "bernoulli"), "unsupported")
})

test_that("lives are right with a pole, and with a hazard that grows without bound", {
  skip_on_cran()
  weibull <- age_model(1, function(t, age) 0.5 / sqrt(age), 2000, ages = 1, tol = 0.5)
  found <- lifespan(weibull)
  expect_bounded(c(found$mean, found$variance), c(found$se, found$variance_se), c(2, 20), 1e-5)
  expect_close(life_history(weibull)$keyfitz_entropy, 2, 1e-6)
  gompertz <- age_model(
    function(t, age) 0.1 * (age > 15), function(t, age) 1e-4 * exp(0.1 * age), 200,
    ages = c(0, 50, 190), tol = 1e-2
  )
  left <- function(age) {
    level <- 1e-3 * exp(0.1 * age)
    10 * integrate(function(h) exp(-h) / (level + h), 0, Inf, rel.tol = 1e-12)$value
  }
  expect_close(lifespan(gompertz)$mean / vapply(c(0, 50, 190), left, 0), c(1, 1, 1), 1e-8)
  found <- life_history(gompertz)
  last <- 10 * log1p(1e3 * log(100))
  expect_close(found$longevity, last)
  expect_close(found$survival_shape, 0.5 - (10 * log(100) - 1e-3 * last) / (last * log(100)))
  expect_close(found$fertility_shape, 0, floor = 1)
})

test_that("lives are right with a yearly cull, and with a jump that moves with the season", {
  skip_on_cran()
  mortality <- list(
    cull = function(t, age) 0.1 + 300 * (t %% 1 > 0.3 & t %% 1 < 0.302) + (age > 1.7),
    moving = function(t, age) 0.1 + (age > 1 + 0.5 * sin(2 * pi * t))
  )
  for (rate in mortality) {
    x <- age_model(1, rate, 3, period = 1, seasons = 2, ages = 2, tol = 0.1)
    found <- lifespan(x)
    # Deaths are constant between the jumps, which a fine ladder brackets.
    truth <- mapply(function(time, age) {
      along <- function(s) rate(time + s, age + s)
      ladder <- seq(0, 3 - age, length.out = 4001)
      ends <- vapply(which(diff(along(ladder)) != 0), function(i) {
        side <- function(s) (along(s) == along(ladder[i])) - 0.5
        uniroot(side, ladder[i + 0:1], tol = 1e-14)$root
      }, 0)
      widths <- diff(c(0, ends, 3 - age))
      hazards <- along(c(0, ends) + widths / 2) * widths
      sum(exp(hazards - cumsum(hazards)) * -expm1(-hazards) * widths / hazards)
    }, c(0, 0, 0.5, 0.5), c(0, 1.5, 0, 1.5))
    expect_bounded(found$mean, found$se, truth, 1e-6)
    expect_close(age_schedule(x, start = 0.5)$life_expectancy, truth[3:2], 1e-8)
    expect_close(sum(lifespan(x, start = "2", at_death = TRUE)$time_spent), truth[3], 1e-8)
  }
})
