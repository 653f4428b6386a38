import subprocess
import sys
import tempfile

from ictourney.support.scratch import scratch_folder

WAITS = """
from ictourney.support.scratch import scratch_folder
with scratch_folder() as folder:
    print(folder.name, flush=True)
    input()
"""


def test_a_killed_run_s_folder_is_cleared_by_the_next_and_a_live_one_s_is_not(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "ictourney-scratch-of-a-user").mkdir()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", WAITS], **pipes) as process:
        folder = tmp_path / process.stdout.readline().strip()
        with scratch_folder():
            assert folder.exists() and folder.name.startswith("ictourney-")
        process.kill()
    with scratch_folder():
        assert not folder.exists()
    assert [path.name for path in tmp_path.iterdir()] == ["ictourney-scratch-of-a-user"]
