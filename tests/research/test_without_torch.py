import subprocess
import sys

import pytest

from har_core.research.autoencoder.settings import AUTOENCODER
from har_core.research.deep import DeepExtraMissing
from har_core.research.diagnosis.settings import FFT
from har_core.research.sequence.model import SequenceModel
from har_core.research.sequence.settings import BILSTM


@pytest.mark.parametrize(
    "use",
    [
        lambda: BILSTM.fit([]),
        lambda: AUTOENCODER.fit([]),
        lambda: FFT.evaluate([]),
        lambda: SequenceModel.from_parts({}, {}, {}),
    ],
)
def test_a_network_says_what_to_install(monkeypatch, use):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(DeepExtraMissing, match=r"pip install torch.*pip install -e '\.\[deep\]'"):
        use()


def test_listing_methods_and_opening_their_models_does_not_import_torch():
    modules = ("registry", "autoencoder.model", "sequence.model", "diagnosis.cohort")
    code = "".join(f"import har_core.research.{name}\n" for name in modules)
    subprocess.run([sys.executable, "-c", f"{code}import sys\nassert 'torch' not in sys.modules"], check=True)
