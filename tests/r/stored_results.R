# Open a release's saved results, and stop if any has changed its meaning or needs Python.
library(phylofy)
pdf(NULL)
stored <- readRDS(commandArgs(TRUE)[1])
each <- function(method, then) lapply(stored$results[names(then)], method)
stopifnot(
  identical(each(coef, stored$coef), stored$coef),
  identical(each(confint, stored$confint), stored$confint),
  identical(each(AIC, stored$aic), stored$aic),
  identical(each(as.data.frame, stored$tables), stored$tables)
)
for (result in stored$results) {
  print(result)
  print(summary(result))
  stopifnot(nzchar(plot(result, seq_along(result$display$figures))))
}
for (name in names(stored$arguments)) {
  then <- stored$arguments[[name]]
  now <- formals(getExportedValue("phylofy", name))
  by_position <- seq_len(match("...", names(then)) - 1)
  stopifnot(identical(now[names(then)], then[TRUE]), names(now)[by_position] == names(then)[by_position])
}
stopifnot(!isNamespaceLoaded("reticulate"))
cat(tryCatch(confint(stored$results$model, level = 0.5), phylofy_error = conditionMessage))
