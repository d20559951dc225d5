"""A graph, and a table of results by label, as text that other programs open."""

from .records import graphml, node_data, parent_table
from .trees import newick, nexus

__all__ = ["graphml", "newick", "nexus", "node_data", "parent_table"]
