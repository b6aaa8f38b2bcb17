# The tree, coloured by rate. ape draws it, so its `nodelabels` and the like can add to it.

draw_tree <- function(sketch, ..., palette = grDevices::hcl.colors(75, "Plasma")[1:64],
                      legend = TRUE) {
  tree <- sketch$tree
  tips <- length(tree$tip.label)
  rates <- sketch[["rates"]]
  colours <- if (is.null(rates)) "#222222" else palette[shade_of(rates, sketch$limits, palette)]
  # The height of a tip's row, as a share of that of a line of text.
  row <- graphics::par("pin")[2] / tips / graphics::par("csi")
  options <- utils::modifyList(
    list(edge.color = colours, edge.width = min(2, max(0.4, 6 * row)),
         show.tip.label = row > 0.2, cex = min(0.8, 1.2 * row) * graphics::par("cex"),
         label.offset = 0.01 * max(ape::node.depth.edgelength(tree))),
    list(...)
  )
  draw <- function(...) ape::plot.phylo(tree, ...)
  do.call(draw, options)
  if (length(sketch$shifts)) {
    ape::nodelabels(seq_along(sketch$shifts), sketch$shifts, frame = "circle", bg = "white",
                    cex = 0.7)
  }
  drawn <- get("last_plot.phylo", envir = ape::.PlotPhyloEnv)
  if (drawn$type %in% c("phylogram", "cladogram") && drawn$direction == "rightwards" &&
      drawn$use.edge.length) {
    ages <- pretty(c(0, max(drawn$xx)))
    ages <- ages[ages <= max(drawn$xx)]
    graphics::axis(1, max(drawn$xx) - ages, plain_numbers(ages))
    graphics::title(xlab = sketch$xlab)
  }
  if (legend && !is.null(rates)) draw_colour_bar(sketch$limits, palette, sketch$key)
}

# On a log scale.
shade_of <- function(rates, limits, palette) {
  place <- log(pmax(rates, limits[1]) / limits[1]) / log(limits[2] / limits[1])
  pmin(1 + floor(place * length(palette)), length(palette))
}

# Just above the plot, at its left.
draw_colour_bar <- function(limits, palette, key) {
  across <- function(share) graphics::grconvertX(0.02 + 0.45 * share, "npc")
  up <- function(lines) {
    graphics::grconvertY(graphics::grconvertY(1, "npc", "inches") + lines * graphics::par("csi"),
                         "inches")
  }
  edges <- across(seq(0, 1, length.out = length(palette) + 1))
  graphics::rect(edges[-length(edges)], up(0.6), edges[-1], up(1.1), col = palette,
                 border = palette, xpd = NA)
  ticks <- grDevices::axisTicks(log10(limits), log = TRUE, nint = 4)
  ticks <- ticks[ticks >= limits[1] & ticks <= limits[2]]
  graphics::text(across(log(ticks / limits[1]) / log(limits[2] / limits[1])), up(0.15),
                 plain_numbers(ticks), cex = 0.7, xpd = NA)
  graphics::text(across(1.04), up(0.85), key, adj = 0, cex = 0.8, xpd = NA)
}
