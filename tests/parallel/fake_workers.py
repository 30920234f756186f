import pickle
from concurrent.futures import Executor, Future


class Pickling(Executor):
    """A worker in this process that, like any other, gets only pickles."""

    def __init__(self):
        self.sent_bytes = 0

    def submit(self, *task):
        sent = pickle.dumps(task)
        self.sent_bytes += len(sent)
        self.on_the_way()
        function, *arguments = pickle.loads(sent)
        future = Future()
        try:
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future

    def on_the_way(self):
        pass
