from bokeh.document import Document
from pyviz_comms import Comm

import explorer as ex


class Recording(Comm):
    def __init__(self):
        super().__init__()
        self._comm, self.sent = self, []

    def send(self, data=None, **_):
        self.sent.append(data or "")


def test_a_notebook_is_sent_nothing_until_it_listens_and_then_the_newest():
    explorer, document, comm = ex.explore(ex.Problem([100, 200])), Document(), Recording()
    shell = explorer.__panel__()
    document.add_root(shell.get_root(document, comm))
    document.hold()
    for name in ("Stale", "Newest"):
        explorer.problem = ex.Problem([0, 1], names=[name, "Other"])
    assert comm.sent == []

    start = {"address": "", "dark": False, "link": ""}
    shell._handle_msg({"key": "start", "value": start, "question": 1})
    assert "Newest" in "".join(comm.sent)
    assert "Stale" not in "".join(comm.sent)
