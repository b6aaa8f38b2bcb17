"""The trees and times in R's objects, read without R."""

import phylofy.r  # noqa: F401 - a host must be prepared before it hands any data over
