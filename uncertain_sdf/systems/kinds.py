"""The table of model kinds. A new kind is listed here, and nowhere else."""

from uncertain_sdf.systems.fault_tree.tree import FaultTree
from uncertain_sdf.systems.model import Model
from uncertain_sdf.systems.sif.function import SIF

KINDS: tuple[type[Model], ...] = (FaultTree, SIF)
