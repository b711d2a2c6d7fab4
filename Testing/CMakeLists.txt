# The module's self-test, run by desktop Slicer. The pytest suites beside this file need no Slicer build.
slicer_add_python_unittest(SCRIPT "${PROJECT_SOURCE_DIR}/MouseSkullSeg/MouseSkullSeg.py")
