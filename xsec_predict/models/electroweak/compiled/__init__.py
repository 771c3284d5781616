"""`hadronic.py` and the sums of `part.py` as compiled loops, around the same committees.

The formulae are those of `families/electroweak`, which has their meaning. A query is one pair at one point. The nodes
in s lie along `Lanes`, so their axis is padded, with nodes at which the luminosity is zero.
"""
