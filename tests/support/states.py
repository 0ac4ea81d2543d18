"""What a loaded state holds."""

from support.catalogue import DESCRIPTORS


def summary(pv):
    """The number of points or rows of each of the suite's sources and filters, at the state's time."""
    counts = {}
    for (name, _), source in pv.GetSources().items():
        if source.GetXMLName() in DESCRIPTORS:
            source.UpdatePipeline(pv.GetTimeKeeper().Time)
            information = source.GetDataInformation()
            counts[name] = information.GetNumberOfPoints() + information.GetNumberOfRows()
    return counts
