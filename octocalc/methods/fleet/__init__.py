"""The bioeconomic fleet model of Grant et al. (1981)."""
