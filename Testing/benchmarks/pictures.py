"""Draw the README's pictures from the phantom: `python Testing/benchmarks/pictures.py`."""

import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
sys.path[:0] = [str(ROOT / "Testing"), str(ROOT / "MouseSkullSeg")]


def main(cache):
    from support import pythonqt, slicer_app

    slicer_app.start(cache)
    from PySide6 import QtWidgets

    import MouseSkullSeg
    from mouseskull import Target
    from mouseskull.report.plan_page import draw_plan
    from mouseskull.report.qc import draw_qc

    window = QtWidgets.QWidget()
    QtWidgets.QVBoxLayout(window)
    widget = MouseSkullSeg.MouseSkullSegWidget(pythonqt.wrap(window))
    widget.setup()
    window.setFixedWidth(470)
    window.show()
    for button in (widget.ui.sampleButton, widget.ui.applyButton):
        pythonqt.real(button).click()
    window.adjustSize()
    QtWidgets.QApplication.processEvents()
    window.grab().save(str(ROOT / "Resources" / "panel.png"))
    segmentation = widget.ui.outputSelector.currentNode()
    (plan,) = widget.logic.plan(
        segmentation,
        widget.logic.addTargets(segmentation, [Target(region="hippocampus", side="right")], "rk-50"),
        "rk-50",
    )
    for name, page in (("result", draw_qc(widget.logic.result(segmentation))), ("plan", draw_plan(plan, "Phantom"))):
        page.save(ROOT / "Resources" / f"{name}.jpg", quality=85)
    widget.cleanup()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
