# Figures on the current device. A result holds each as a sketch: its labels, limits and layers.

plot.phylofy <- function(x, which = 1, ...) {
  figures <- x$display$figures
  if (!length(figures)) refuse("this result has no figure.", call = sys.call())
  if (is.numeric(which)) which <- names(figures)[which]
  captions <- character()
  for (name in which) {
    figure <- figures[[one_of(name, names(figures), "which")]]
    if (is.null(figure[["tree"]])) draw_sketch(figure, ...) else draw_tree(figure, ...)
    captions[name] <- figure$caption
  }
  invisible(captions)
}

draw_sketch <- function(sketch, ..., main = NULL, legend = TRUE, log = sketch[["log"]]) {
  rows <- sketch[["rows"]]
  log <- c(log, "")[1]
  frame <- utils::modifyList(
    list(xlab = sketch$xlab, ylab = sketch$ylab, log = log, bty = "l",
         xlim = limits(sketch, "x", grepl("x", log)),
         ylim = if (length(rows)) c(length(rows) + 0.5, 0.5)
                else limits(sketch, "y", grepl("y", log))),
    list(...)
  )
  size <- min(1, 0.8 * graphics::par("fin")[2] / line_height() / (length(rows) + 5))
  if (length(rows)) {
    # The names need a margin of their own, which must not outlast this figure.
    margins <- graphics::par("mar")
    on.exit(graphics::par(mar = margins))
    widest <- max(graphics::strwidth(rows, "inches", cex = size, font = 2)) + 0.25
    lines <- min(widest, graphics::par("fin")[1] / 2) / line_height() / graphics::par("mex")
    graphics::par(mar = replace(margins, 2, lines))
  }
  do.call(graphics::plot.default, c(list(NA, type = "n", xaxt = "n", yaxt = "n"), frame))
  of_axes <- frame[grepl("^las$|[.]axis$", names(frame))]
  plain_axis(1, sketch[["xticks"]], of_axes)
  if (length(rows)) {
    graphics::mtext(rows, 2, 0.5, at = seq_along(rows), las = 1, cex = size * graphics::par("cex"),
                    font = 1 + if (is.null(sketch[["bold"]])) 0 else sketch$bold)
  } else {
    plain_axis(2, NULL, of_axes)
  }
  is_band <- vapply(sketch$layers, function(layer) layer$type == "band", NA)
  for (layer in sketch$layers[order(!is_band)]) draw_layer(layer, size)
  if (legend) draw_legend(Filter(function(layer) !is.null(layer[["label"]]), sketch$layers))
  graphics::title(main, line = graphics::par("mar")[3] - 1.3)
  if (is.null(frame[["sub"]])) draw_note(sketch$note)
}

# In inches.
line_height <- function() graphics::par("cin")[2] * graphics::par("cex")

draw_note <- function(note) graphics::title(sub = note, cex.sub = 0.75)

# Of the "x" or "y" axis: as the sketch gives them, or else wide enough for its layers.
limits <- function(sketch, axis, logged) {
  given <- sketch[[paste0(axis, "lim")]]
  if (length(given) && (!logged || all(given > 0))) return(given)
  keys <- c(paste0(axis, c("", 0, 1)), if (axis == "x") "v" else c("h", "lower", "upper"))
  values <- unlist(lapply(sketch$layers, `[`, keys))
  values <- values[is.finite(values)]
  if (logged) values <- values[values > if (length(given)) 1e-4 * max(given) else 0]
  ends <- if (length(values)) range(values) else c(1, 2)
  if (isTRUE(given[1] > given[2])) rev(ends) else ends
}

plain_axis <- function(side, at, options) {
  if (is.null(at)) at <- graphics::axTicks(side)
  do.call(graphics::axis, c(list(side, at, plain_numbers(at)), options))
}

plain_numbers <- function(x) trimws(formatC(x, digits = 6, format = "g", big.mark = ","))

draw_layer <- function(layer, text_size) {
  parts <- layer[!names(layer) %in% c("type", "label")]
  switch(layer$type,
    band = {
      known <- !is.na(layer$lower + layer$upper)
      if (graphics::par("ylog")) layer$lower <- pmax(layer$lower, 10^graphics::par("usr")[3])
      graphics::polygon(c(layer$x[known], rev(layer$x[known])),
                        c(layer$lower[known], rev(layer$upper[known])),
                        col = tint(layer$col), border = NA)
    },
    line = do.call(graphics::lines, parts),
    points = do.call(graphics::points, parts),
    segments = do.call(graphics::segments, c(parts, lend = "butt")),
    rule = do.call(graphics::abline, parts),
    text = do.call(graphics::text, c(parts, pos = 4, cex = 0.8 * text_size))
  )
}

# A device with no transparency, such as PostScript, would leave a translucent band out.
tint <- function(colour) {
  if (!isFALSE(grDevices::dev.capabilities("semiTransparency")$semiTransparency)) {
    return(grDevices::adjustcolor(colour, 0.22))
  }
  grDevices::colorRampPalette(c("white", colour))(5)[2]
}

# Above the plot, where it hides nothing, in as few rows as its width allows.
draw_legend <- function(layers) {
  if (!length(layers)) return()
  part <- function(name, usual) {
    unlist(lapply(layers, function(layer) if (is.null(layer[[name]])) usual else layer[[name]][1]))
  }
  type <- part("type")
  labels <- paste0(part("label"), "   ")
  colours <- ifelse(type == "band", vapply(part("col"), tint, ""), part("col"))
  each <- max(graphics::strwidth(labels, "inches", cex = 0.8)) + 3 * 0.8 * 0.75 * line_height()
  across <- max(1, min(length(layers), floor(graphics::par("pin")[1] / each)))
  graphics::legend(
    "bottom", inset = 1, xpd = NA, bty = "n", cex = 0.8, ncol = across, legend = labels,
    col = colours, pch = part("pch", NA), lty = ifelse(type == "points", 0, part("lty", 1)),
    lwd = ifelse(type == "band", 8, part("lwd", 1)), seg.len = 1.8
  )
}
