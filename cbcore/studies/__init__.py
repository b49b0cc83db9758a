"""Questions beyond one sample: simulation, comparing treatments and planning a trial."""

import sys

from cbcore.studies.moved import Moved

sys.meta_path.append(Moved())
