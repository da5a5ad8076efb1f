import socket
import subprocess
import time


class Server:
    """`tremorlens serve` in a process of its own, with its workspace and log in ``folder``."""

    def __init__(self, command, folder):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = command
        self.workspace = folder / "workspace"
        self.log = folder / "server.log"
        self.log.touch()
        self.process = None

    def start(self, *flags):
        serve = ["serve", "--no-browser", "--port", str(self.port), "--workspace", self.workspace, *flags]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [*self.command, *serve], stdout=log, stderr=log, cwd=self.log.parent
            )
        for _ in range(900):
            assert self.process.poll() is None, self.log.read_text()
            try:
                socket.create_connection(("127.0.0.1", self.port), timeout=1).close()
            except OSError:
                time.sleep(0.2)
            else:
                return self
        raise TimeoutError(self.log.read_text())

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def restart(self):
        self.stop()
        return self.start()
