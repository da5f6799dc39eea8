from pathlib import Path

import pytest

CORPUS = Path(__file__).parents[2] / "corpus"


@pytest.fixture
def ids():
    return CORPUS / "example/road.ids"


@pytest.fixture
def ifc():
    return CORPUS / "example/road.ifc"


@pytest.fixture
def grow(ifc):
    """The example with more courses, all of which fail."""

    def grown(courses):
        added = "".join(
            f"#{n}=IFCCOURSE('1{n:021}',$,'Course {n}',$,$,$,$,$,$);\n" for n in range(1000, 1000 + courses)
        )
        return ifc.read_text().replace("ENDSEC;\nEND", added + "ENDSEC;\nEND")

    return grown
