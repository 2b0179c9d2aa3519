# Sensitivities of periodic models.

weekly <- do.call(periodic_model, dense_seasons(52, 20))
of_lambda <- seconds(sensitivities(weekly))
for (of in c("r0", "entropy")) {
  costs(
    sprintf("sensitivities of %s, 52 seasons of 20 stages", of), "those of lambda",
    seconds(sensitivities(weekly, of)), of_lambda, 10
  )
}

ten_years <- periodic_model(
  fertility = rep(weekly$fertility, 10), survival = rep(weekly$survival, 10)
)
toolkit <- function(model) {
  list(
    sensitivities(model, "r0"), sensitivities(model, "entropy"), generation_time(model),
    damping_ratio(model), second_derivatives(model, cross = FALSE), diagnose(model)
  )
}
costs(
  "the periodic toolkit, 520 seasons", "52 seasons",
  seconds(toolkit(ten_years)), seconds(toolkit(weekly)), 13
)
