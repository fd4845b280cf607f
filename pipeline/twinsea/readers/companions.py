"""What readers share about companions: the files beside a main file that are read together with it."""

from twinsea.core.messages import Message
from twinsea.parsing.reading import Defects
from twinsea.parsing.source import Source


def naming_file(defects: Defects, companion: Source) -> Defects:
    """A companion's defects with its name added to each kind, to tell them from those of the main file."""
    return Defects(
        {
            Message("{kind} in {file}", kind=kind, file=companion.path.name): details
            for kind, details in defects.items()
        }
    )
