"""From a file, text or foreign object to trees and times."""
