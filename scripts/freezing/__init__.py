"""What a release offers and computes, found through public names and the command line alone."""
