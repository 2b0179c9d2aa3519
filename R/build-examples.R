# example_model(): the models that the help and the vignettes use.

#' Example models
#'
#' Published and teaching models to try the package on.
#'
#' * `"otter"` (constant; yearly): pups, yearlings and adults of the river otter, *Lontra
#'   canadensis*, adapted from Gorman et al. (2008).
#' * `"turtle"` (constant; yearly; from [stage_model()]): seven stages of the loggerhead sea turtle,
#'   *Caretta caretta* (Crouse, Crowder & Caswell 1987).
#' * `"dandelion"` (four seasons): *Taraxacum officinale* (Vavrek et al. 1997), as recorded in the
#'   COMPADRE Plant Matrix Database. Stages are leaf areas up to 8.5, 23 and 51 square
#'   centimetres, and above.
#' * `"soft_coral"` (two seasons): *Alcyonium* sp. at site T1 (McFadden 1991, tables 2 and 4).
#'   Winter is the mean of two winters. The species is clonal, so the model has no split into
#'   fertility and survival.
#' * `"annual_plant"` (four seasons): a teaching example after Caswell (2001, chapter 13). Its
#'   stages differ by season, so its matrices are rectangular.
#' * `"hudsonia"` (four equally likely years): mountain golden heather, *Hudsonia montana*, 1985-88
#'   (Morris & Doak 2002, table 6.7).
#' * `"two_environments"` (two equally likely environments): an invented species with young and old
#'   individuals, and no survival beyond that. In one environment few young survive and the old
#'   breed well; in the other most young survive, and they breed better than the old (Bacaër &
#'   Khaladi 2013, section 5).
#'
#' @param name A string: one of the names under Details.
#' @return A model.
#' @family models
#' @references
#' Bacaër, N. & Khaladi, M. (2013). On the basic reproduction number in a random environment.
#' *Journal of Mathematical Biology* 67, 1729-1739.
#'
#' Caswell, H. (2001). *Matrix Population Models: Construction, Analysis, and Interpretation*, 2nd
#' edition. Sinauer, Sunderland, Massachusetts.
#'
#' Crouse, D. T., Crowder, L. B. & Caswell, H. (1987). A stage-based population model for
#' loggerhead sea turtles and implications for conservation. *Ecology* 68, 1412-1423.
#'
#' Gorman, T. A., McMillan, B. R., Erb, J. D., DePerno, C. S. & Martin, D. J. (2008). Survival and
#' cause-specific mortality of a protected population of river otters in Minnesota. *American
#' Midland Naturalist* 159, 98-109.
#'
#' McFadden, C. S. (1991). A comparative demographic analysis of clonal reproduction in a temperate
#' soft coral. *Ecology* 72. \doi{10.2307/1940983}
#'
#' Morris, W. F. & Doak, D. F. (2002). *Quantitative Conservation Biology: Theory and Practice of
#' Population Viability Analysis*. Sinauer, Sunderland, Massachusetts.
#'
#' Vavrek, M. C. et al. (1997). Within-population variation in demography of *Taraxacum
#' officinale*: season- and size-dependent survival, growth and reproduction. *Journal of Ecology*
#' 85, 277-287.
#' @examples
#' example_model("otter")
#' example_model("hudsonia")$projection[["1985"]]
#' @export
example_model <- function(name) {
  builders <- example_builders()
  steps <- c(
    otter = "year", dandelion = "quarter", soft_coral = "half-year", annual_plant = "quarter",
    hudsonia = "year", turtle = "year"
  )
  name <- check_choice(if (!missing(name)) name, names(builders), "name")
  with_step(builders[[name]](), if (name %in% names(steps)) steps[[name]])
}

example_builders <- function() {
  list(
    otter = example_otter, dandelion = example_dandelion,
    soft_coral = example_soft_coral, annual_plant = example_annual_plant,
    hudsonia = example_hudsonia, two_environments = example_two_environments,
    turtle = example_turtle
  )
}

by_rows <- function(to, ..., from = to) {
  matrix(
    c(...), length(to), length(from),
    byrow = TRUE, dimnames = list(to, from)
  )
}

example_otter <- function() {
  stages <- c("pup", "yearling", "adult")
  constant_model(
    fertility = by_rows(stages, 0, 0.17, 0.65, rep(0, 6)),
    survival = by_rows(stages, 0, 0, 0, 0.6, 0, 0, 0, 0.6, 0.76)
  )
}

example_dandelion <- function() {
  stages <- c("tiny", "small", "medium", "large")
  births <- function(...) by_rows(stages, ..., rep(0, 12))
  periodic_model(
    fertility = list(
      autumn = births(1.4525, 0, 0.066, 0.4695),
      winter = births(0.5458, 0, 0, 0),
      spring = births(0.002, 0.2362, 0.6211, 1.9482),
      summer = births(0, 0, 0, 0)
    ),
    survival = list(
      by_rows(
        stages,
        0.6666, 0.75, 0.9394, 0.9741,
        0, 0, 0, 0.0086,
        0, 0, 0, 0,
        0, 0, 0, 0
      ),
      by_rows(
        stages,
        0.4768, 0, 0, 0,
        0.1647, 0, 0, 0,
        0.1049, 0, 0, 0,
        0.158, 1, 0, 0
      ),
      by_rows(
        stages,
        0.5955, 0.3538, 0.4634, 0.3033,
        0.1055, 0.3901, 0.3171, 0.377,
        0.053, 0.1277, 0.1098, 0.01967,
        0, 0, 0.0244, 0.0328
      ),
      by_rows(
        stages,
        0.1719, 0.2155, 0.0536, 0.1429,
        0.0912, 0.25, 0.1607, 0.0952,
        0.0363, 0.2457, 0.3036, 0.2381,
        0.0058, 0.0905, 0.3214, 0.4286
      )
    )
  )
}

example_soft_coral <- function() {
  stages <- c("P", "I", "II", "III", "IV")
  first_winter <- by_rows(
    stages,
    0, 0, 0, 0, 0,
    0.007, 0.13, 0.12, 0.04, 0.1,
    0, 0.26, 0.37, 0.2, 0.1,
    0, 0.17, 0.35, 0.47, 0.24,
    0, 0.17, 0.09, 0.29, 0.76
  )
  second_winter <- by_rows(
    stages,
    0, 0, 0, 0, 0,
    0.007, 0.3, 0.14, 0.16, 0,
    0, 0.13, 0.21, 0.28, 0.06,
    0, 0.17, 0.31, 0.23, 0.17,
    0, 0.09, 0.18, 0.52, 0.87
  )
  summer <- by_rows(
    stages,
    0, 0, 0.22, 0.45, 4.09,
    0, 0.58, 0.18, 0.13, 0.05,
    0, 0.17, 0.76, 0.34, 0.21,
    0, 0, 0, 0.47, 0.36,
    0, 0, 0, 0.03, 0.43
  )
  periodic_model(
    list(winter = (first_winter + second_winter) / 2, summer = summer)
  )
}

example_annual_plant <- function() {
  seedlings <- c("early seedling", "late seedling")
  plants <- c("small", "medium", "large")
  seeds <- c("shallow seed", "deep seed")
  projection <- list(
    spring = by_rows(plants, 0.3, 0, 0.1, 0.6, 0, 0.2, from = seedlings),
    summer = by_rows("seed", 1, 10, 100, from = plants),
    autumn = by_rows(seeds, 0.5, 0.5, from = "seed"),
    winter = by_rows(seedlings, 0.05, 0, 0, 0.1, from = seeds)
  )
  periodic_model(projection, Map(`*`, projection, c(0, 1, 0, 0)))
}

example_hudsonia <- function() {
  stages <- c("seed", "seedling", "tiny", "small", "medium", "large")
  projection <- list(
    `1985` = by_rows(
      stages,
      0.4995, 0, 4.5782, 12.1425, 22.3167, 50.1895,
      0.0004, 0, 0.0039, 0.0102, 0.0188, 0.0423,
      0, 0.4773, 0.7059, 0.1294, 0.0831, 0,
      0, 0, 0.1345, 0.453, 0.2079, 0.2,
      0, 0, 0, 0.3235, 0.6238, 0.2,
      0, 0, 0, 0.0647, 0.0831, 0.6
    ),
    `1986` = by_rows(
      stages,
      0.4995, 0, 4.5782, 12.1425, 22.3167, 50.1895,
      0.0004, 0, 0.0039, 0.0102, 0.0188, 0.0423,
      0, 0.4773, 0.4995, 0.2178, 0.0493, 0,
      0, 0, 0.2913, 0.4356, 0.148, 0,
      0, 0, 0, 0.2722, 0.444, 0,
      0, 0, 0, 0, 0.3454, 0.9994
    ),
    `1987` = by_rows(
      stages,
      0.4995, 0, 4.4234, 11.7319, 21.562, 48.4923,
      0.0003, 0, 0.0028, 0.0073, 0.0135, 0.0303,
      0, 0.4545, 0.4575, 0.3079, 0.1425, 0,
      0, 0, 0.1144, 0.5544, 0.1425, 0.0769,
      0, 0, 0, 0.0616, 0.4985, 0.3846,
      0, 0, 0, 0, 0.2137, 0.5385
    ),
    `1988` = by_rows(
      stages,
      0.4995, 0, 4.733, 12.5531, 23.0714, 51.8867,
      0.0003, 0, 0.0028, 0.0075, 0.0137, 0.0308,
      0, 0.5, 0.7331, 0.1428, 0, 0,
      0, 0, 0.22, 0.4286, 0, 0,
      0, 0, 0, 0.4286, 0.6154, 0.1,
      0, 0, 0, 0, 0.3846, 0.9
    )
  )
  births <- outer(1:6 <= 2, 1:6 >= 3)
  random_model(projection, lapply(projection, `*`, births))
}

example_two_environments <- function() {
  stages <- c("young", "old")
  random_model(
    fertility = list(
      by_rows(stages, 0.1, 2, 0, 0), by_rows(stages, 1, 0.3, 0, 0)
    ),
    survival = list(
      by_rows(stages, 0, 0, 0.1, 0), by_rows(stages, 0, 0, 0.7, 0)
    )
  )
}

example_turtle <- function() {
  stage_model(
    survival = c(
      hatchling = 0.6747, `small juvenile` = 0.7857, `large juvenile` = 0.6758, subadult = 0.7425,
      `novice breeder` = 0.8091, remigrant = 0.8091, `mature breeder` = 0.8089
    ),
    duration = c(1, 7, 8, 6, 1, 1, 30), fertility = c(0, 0, 0, 0, 127, 4, 80)
  )
}
