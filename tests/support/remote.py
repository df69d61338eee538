"""An object in another Python, reached through that one's standard streams."""

import contextlib
import functools
import pickle
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


class RemoteError(Exception):
    pass


class Remote:
    def __init__(self, process):
        self.process = process

    def ask(self, method, *arguments):
        self.process.stdin.write(pickle.dumps((method, arguments)))
        self.process.stdin.flush()
        succeeded, answer = pickle.load(self.process.stdout)
        if not succeeded:
            raise RemoteError(answer)
        return answer

    def __getattr__(self, method):
        return functools.partial(self.ask, method)


@contextlib.contextmanager
def started(command, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=ROOT, **pipes, **options) as process:
        yield Remote(process)


def serve(target):
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    while requests.peek(1):
        method, arguments = pickle.load(requests)
        try:
            answer = True, getattr(target, method)(*arguments)
        except Exception as error:
            answer = False, str(error)
        answers.write(pickle.dumps(answer))
        answers.flush()
