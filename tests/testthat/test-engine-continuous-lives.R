growing_up <- function(...) continuous_model(mat("0 3; 0 0"), mat("1.2 0; -.3 .5"), ...)

test_that("constant rates give the moments of exponential waits", {
  for (x in list(growing_up(), growing_up(period = 7, seasons = 3))) {
    life <- lifespan(x, start = 1)
    expect_equal(life$mean, c(1 / 1.2 + 0.25 * 2, 2))
    expect_equal(life$variance, c(1 / 1.2^2 + 0.25 * 8 - 0.25, 4))
    expect_identical(life$se, c(0, 0))
    expect_equal(maturity(x, start = 1)$probability, c(0.25, 1))
    expect_equal(maturity(x, start = 1)$mean_age, c(1 / 1.2, 0))
    # An adult's offspring are geometric.
    young <- lifetime_reproduction(x, c(0, 1))
    expect_close(young[c("mean", "variance", "skewness", "none")], c(6, 42, 13 / sqrt(42), 1 / 7))
    deaths <- lifespan(x, at_death = TRUE)
    expect_close(tapply(deaths$deaths, deaths$stage, sum), c(0.75, 0.25))
    expect_close(tapply(deaths$time_spent, deaths$stage, sum), c(1 / 1.2, 0.5))
  }
})

test_that("seasonal deaths give lifespans within their errors of an integral", {
  pulse <- function(t) 0.004 * (t %/% 1) + pmin(pmax(t %% 1 - 0.3, 0), 0.004)
  cases <- list(
    list(function(t) 2 + 1.9 * cos(2 * pi * t), function(t) 2 * t + 0.95 * sin(2 * pi * t) / pi),
    list(
      function(t) 1 + t %% 1 + 300 * (abs(t %% 1 - 0.302) < 0.002),
      function(t) t + (t %/% 1 + (t %% 1)^2) / 2 + 300 * pulse(t)
    )
  )
  for (case in cases) {
    x <- continuous_model(1, case[[1]], 1, seasons = 2)
    area <- function(start, power) {
      alive <- function(t) (t - start)^power * exp(case[[2]](start) - case[[2]](t))
      ends <- unique(pmax(sort(outer(c(0, 0.3, 0.304), 0:25, `+`)), start))
      part <- function(from, to) integrate(alive, from, to, rel.tol = 1e-12)$value
      sum(mapply(part, utils::head(ends, -1), ends[-1]))
    }
    mean <- c(area(0, 0), area(0.5, 0))
    found <- lifespan(x)
    expect_true(all(abs(found$mean - mean) <= found$se))
    variance <- 2 * c(area(0, 1), area(0.5, 1)) - mean^2
    expect_true(all(abs(found$variance - variance) <= found$variance_se))
    expect_lt(max(found$se), 1e-7)
    table <- age_schedule(x, start = 2, max_age = 2)
    alive <- exp(case[[2]](0.5) - case[[2]](0.5 + table$age))
    expect_true(all(abs(table$survivorship - alive) <= table$se + 1e-15))
    expect_equal(table$life_expectancy[c(1, 26, 101)], mean[c(2, 1, 2)], tolerance = 1e-8)
    expect_equal(table$deaths[-101], -diff(alive), tolerance = 1e-8)
  }
})

test_that("lives are the limit of those in short seasons", {
  birth <- mats("0 3; 0 0", "0 0; 0 0")
  loss <- mats("1.2 0; -.3 .5", ".8 -.1; -.7 .4")
  x <- continuous_model(birth, loss, 2)
  figures <- function(x, unit) {
    c(
      unit * lifespan(x, 1:0)$mean, unlist(maturity(x, 1:0)[2:3]) * c(1, unit),
      unlist(lifetime_reproduction(x, 1:0)[2:5])
    )
  }
  stepped <- lapply(c(200, 400), function(count) {
    survival <- lapply(loss, function(rates) literal_expm(-rates / count))
    figures(periodic_model(
      fertility = rep(lapply(birth, `/`, count), each = count),
      survival = rep(survival, each = count)
    ), 1 / count)
  })
  expect_close(figures(x, 1), 2 * stepped[[2]] - stepped[[1]], 2e-5)
})

test_that("with switching, lives are those of the chain of stage and environment", {
  x <- wet_and_dry()
  leaving <- mat("2.2 0 -2 0; -.3 1.5 0 -2; -1 0 2.8 0; 0 -1 -.7 2.4")
  mean <- colSums(solve(leaving))
  expect_equal(lifespan(x, previous = 2)$mean, mean[3:4])
  mixed <- function(values) c(matrix(values, 2) %*% c(2, 1) / 3)
  expect_equal(lifespan(x)$variance, mixed(2 * mean %*% solve(leaving)) - mixed(mean)^2)
  expect_equal(lifetime_reproduction(x)$mean, mixed(c(0, 3, 0, 0.2) %*% solve(leaving)))
  expect_equal(sum(lifespan(x, at_death = TRUE)$deaths), 1)
  table <- age_schedule(x, previous = 1)
  expect_equal(table$survivorship[21], sum(literal_expm(-table$age[21] * leaving)[, 1]))
  expect_equal(table$life_expectancy[1], mean[1])
  lived <- solve(leaving, (diag(4) - literal_expm(-table$age[2] * leaving))[, 1])
  expect_equal(table$fecundity[1], sum(c(0, 3, 0, 0.2) * lived) / sum(lived))
})

test_that("the environment at the start has its season's chances", {
  x <- wet_and_dry(mats("-30 30; 10 -10", "-10 10; 30 -30"), period = 2)
  given <- vapply(1:2, function(e) lifespan(x, previous = e)$mean, numeric(4))
  expect_equal(lifespan(x)$mean, rowSums(given * c(3, 3, 1, 1, 1, 1, 3, 3) / 4))
})

test_that("immortal stages and gains are told apart from long lives", {
  x <- continuous_model(mat("0 0 1; 0 0 0; 0 0 1"), mat("2 0 0; -1 0 0; 0 0 1e-6"))
  expect_equal(lifespan(x)$mean, c(Inf, Inf, 1e6))
  expect_equal(maturity(x)$probability, c(0, 0, 1))
  expect_equal(lifetime_reproduction(x)$mean, c(0, 0, 2e6))
  expect_equal(lifespan(x, at_death = TRUE)$time_spent, c(0.5, Inf, 0))
  expect_equal(min(age_schedule(x)$survivorship), 0.5, tolerance = 1e-3)
  gaining <- suppressWarnings(continuous_model(diag(2), mat("1 0; -2 1")))
  expect_refusal(lifespan(gaining), "survival", "no meaning")
})

test_that("offspring are geometric if births keep in step with deaths", {
  found <- lifetime_reproduction(growing_up(), distribution = TRUE)
  adult <- dgeom(0:max(found$offspring), 1 / 7)
  expect_close(found$probability, c(0.25 * adult + 0.75 * (seq_along(adult) == 1), adult), 1e-12)
  expect_lt(utils::tail(found$more, 1), 1e-10)
  death <- function(t) 1 + 0.9 * cos(2 * pi * t)
  x <- continuous_model(function(t) 2 * death(t), death, 1, seasons = 2)
  found <- lifetime_reproduction(x, 1, 2, distribution = 40)
  expect_true(all(abs(found$probability - dgeom(0:40, 1 / 3)) <= found$se + 1e-14))
  expect_equal(lifetime_reproduction(x, 1, distribution = 0)$probability, 1 / 3)
})

test_that("offspring with switching follow the order of births, deaths and switches", {
  switching <- mat("-1 1; 2 -2")
  x <- continuous_model(list(3, 1), list(0.5, 2), switching = switching)
  waits <- solve(diag(c(3.5, 3)) - switching)
  chances <- Reduce(
    function(last, k) waits %*% (c(3, 1) * last), 1:30, waits %*% c(0.5, 2),
    accumulate = TRUE
  )
  found <- lifetime_reproduction(x, distribution = 30, previous = 2)
  expect_close(found$probability, vapply(chances, `[`, 0, 2), 1e-12)
})
