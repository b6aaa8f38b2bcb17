"""What the data support: rankings, calibrated tests and checks of a fit."""
