"""Trajectories of a model: one at a time by LSODA, or many at once.

What is derived without following a solution belongs in `analysis`.
"""
