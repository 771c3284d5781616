"""The two sources of cross-sections: tables of Prospino's coefficients, and Prospino itself."""
