"""The error scales of a building's temperatures, in K: a step may err by the tolerance times these."""

AIR_ERROR_SCALE = 30  # 0.0003 K at the usual tolerance
FACE_ERROR_SCALE = 500  # a face in a zone
MOST_ERROR_SCALE = 6000  # a node that insulation hides from the zone
