"""The table of model kinds. A new kind is listed here, and nowhere else."""

from uncertain_sdf.systems.fault_tree.tree import FaultTree
from uncertain_sdf.systems.lopa import LOPA
from uncertain_sdf.systems.model import Model, Named
from uncertain_sdf.systems.network.network import Network
from uncertain_sdf.systems.sif.equipment import Device
from uncertain_sdf.systems.sif.function import SIF

KINDS: tuple[type[Model], ...] = (FaultTree, SIF, LOPA, Network)

LIBRARIES: tuple[type[Named], ...] = (Device,)
"""What models can refer to, besides parameters and each other."""
