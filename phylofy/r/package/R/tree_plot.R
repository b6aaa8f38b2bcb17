# The tree, coloured by rate. ape draws it, so its `nodelabels` and the like can add to it.

draw_tree <- function(sketch, ..., palette = grDevices::hcl.colors(10, "Plasma")[1:8],
                      legend = TRUE) {
  tree <- sketch$tree
  rates <- sketch[["rates"]]
  palette <- ramp_of(palette)
  colours <- if (is.null(rates)) "#222222" else palette[shade_of(rates, sketch$limits, palette)]
  # The height of a tip's row, as a share of that of a line of text.
  row <- graphics::par("pin")[2] / length(tree$tip.label) / line_height()
  options <- utils::modifyList(
    list(edge.color = colours, edge.width = min(2, max(0.8, 6 * row)),
         show.tip.label = row * graphics::par("cex") > 0.2, cex = min(0.9, 1.2 * row),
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
  if (drawn$type %in% c("phylogram", "cladogram") && drawn$use.edge.length) {
    upright <- drawn$direction %in% c("upwards", "downwards")
    ape::axisPhylo(1 + upright)
    graphics::title(xlab = if (!upright) sketch$xlab, ylab = if (upright) sketch$xlab)
  }
  if (!legend) return()
  if (!is.null(rates)) draw_colour_bar(sketch$limits, palette, sketch$key)
  draw_note(paste(if (length(sketch$shifts)) "Numbers mark the clades that shifted.", sketch$note))
}

# Shades from a function such as `heat.colors`, a name in `hcl.pals()`, or colours to pass through.
ramp_of <- function(palette) {
  if (is.function(palette)) return(palette(64))
  if (length(palette) == 1) return(grDevices::hcl.colors(64, palette))
  grDevices::colorRampPalette(palette)(64)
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
    graphics::grconvertY(graphics::grconvertY(1, "npc", "inches") + lines * line_height(), "inches")
  }
  edges <- across(seq(0, 1, length.out = length(palette) + 1))
  graphics::rect(edges[-length(edges)], up(0.6), edges[-1], up(1.1), col = palette,
                 border = palette, xpd = NA)
  ticks <- grDevices::axisTicks(log10(limits), log = TRUE, nint = 4)
  ticks <- ticks[ticks >= limits[1] & ticks <= limits[2]]
  # As an axis, so that R leaves out the numbers that would collide.
  graphics::axis(3, across(log(ticks / limits[1]) / log(limits[2] / limits[1])),
                 plain_numbers(ticks), tick = FALSE, mgp = c(0, -0.15, 0), cex.axis = 0.7, las = 1)
  graphics::text(across(1.04), up(0.85), key, adj = 0, cex = 0.8, xpd = NA)
}
