import pytest

from tests.recordings import trembling_arm, write_plain


@pytest.fixture
def study(tmp_path):
    """Three people; the patient trembles throughout on the left, and on the right from 20 s."""
    folder = tmp_path / "trial"
    for seed, (name, tremor_from_s) in enumerate({"a_left": 0, "a_right": 20, "b": 99, "c": 99}.items()):
        table = trembling_arm(40, tremor_from_s=tremor_from_s, seed=seed)
        write_plain(folder / "recordings" / f"{name}.parquet", table)
    (folder / "labels.csv").write_text("start_s,end_s,label\n0,20,sit\n20,40,=cmd\n")
    (folder / "label_map.csv").write_text("label,activity\nsit,rest\n")
    (folder / "recordings.csv").write_text(
        "recording,labels,subject,group,wrist,medication,simulated\n"
        "recordings/b.parquet,labels.csv,=1+1,control,left,,\n"
        "recordings/a_right.parquet,labels.csv,007,Parkinson's,R,OFF,\n"
        "recordings/a_left.parquet,labels.csv,007,pd,left,off,\n"
        "recordings/c.parquet,labels.csv,NA,control,,,yes\n"
    )
    return folder
