"""The trees and times in R's objects, read without R."""
