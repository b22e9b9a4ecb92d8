# Times one task of spatstat, ks or sparr: Rscript peers.R TASK PACKAGE POINTS.csv [quick]
# Prints the median seconds, the number of runs, the peak memory in MB and a note, separated by tabs.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(arguments[2], character.only = TRUE))
all <- read.csv(arguments[3])
quick <- length(arguments) > 3

pattern <- function(rows, ...) ppp(rows$x, rows$y, c(0, 1), c(0, 1), ..., check = FALSE)
note <- function(h) sprintf("h %.3g", h)

tasks <- list(
  main = function(rows, side) {
    X <- pattern(rows)
    pilot <- as.numeric(bw.CvL(X))
    h <- as.numeric(bw.CvL.adaptive(X, bwPilot = pilot))
    densityAdaptiveKernel(X, bw = bw.abram(X, h0 = h, hp = pilot), diggle = TRUE, dimyx = side)
    sprintf("%s, pilot %.3g", note(h), pilot)
  },
  given = function(rows, side) {
    X <- pattern(rows)
    densityAdaptiveKernel(X, bw = bw.abram(X, h0 = 0.057, hp = 0.069, trim = Inf, diggle = TRUE), dimyx = side)
    "h 0.057, pilot 0.069"
  },
  cvl = function(rows, ...) note(bw.CvL(pattern(rows))),
  likelihood = function(rows, ...) note(bw.ppl(pattern(rows))),
  diggle = function(rows, ...) note(bw.diggle(pattern(rows))),
  plugin = function(rows, ...) note(det(Hpi(cbind(rows$x, rows$y)))^(1 / 4)),
  risk = function(rows, side) {
    groups <- split(pattern(rows), factor(rows$type == 0))
    risk(groups[["TRUE"]], groups[["FALSE"]], h0 = 0.03, tolerate = TRUE, resolution = side, verbose = FALSE)
    note(0.03)
  },
  segregation = function(rows, ...) {
    segregation.test(pattern(rows, marks = factor(rows$type)), sigma = 0.05, nsim = 19, verbose = FALSE)
    "19 simulations"
  }
)
task <- function(...) suppressWarnings(tasks[[arguments[1]]](...))

invisible(task(head(all, 100), 32))
times <- c()
while (length(times) == 0 || (!quick && sum(times) < 2 && length(times) < 15)) {
  times <- c(times, system.time(result <- task(all, if (quick) 64 else 512))[["elapsed"]])
}
peak <- if (file.exists("/proc/self/status")) grep("VmHWM", readLines("/proc/self/status"), value = TRUE) else NA
cat(median(times), length(times), as.numeric(gsub("\\D", "", peak)) * 1024 / 1e6, result, sep = "\t")
