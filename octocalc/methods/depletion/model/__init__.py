"""The science: arrays in and out."""

from octocalc.methods.depletion.model.regression import Depletion, Season, as_known_then, fit_depletion

__all__ = ["Depletion", "Season", "as_known_then", "fit_depletion"]
