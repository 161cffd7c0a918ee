"""The views, one to a file. Importing one registers it, and this is the order of the tabs."""

from explorer.app.views import allocations
from explorer.app.views.base import VIEWS, View

__all__ = ["VIEWS", "View", "allocations"]
