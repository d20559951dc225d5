"""The HTML report: `analyses` computes, `findings` and `tables` word it, `page` lays it out."""

from .page import render

__all__ = ["render"]
