"""The NLO terms of electroweak pairs beyond Drell-Yan: their tables, and how they are made."""
