"""The page for ``panel serve app.py``."""

import explorer as ex

ex.explore().servable(title="Allocation Explorer")
