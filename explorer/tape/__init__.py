"""The record of a chase as plain data, its replay, its errors and its sentences."""

from explorer.tape.chase import Chase, Condition, Frame
from explorer.tape.steps import State, Step

__all__ = ["Chase", "Condition", "Frame", "State", "Step"]
