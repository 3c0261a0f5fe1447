"""A stand-in for the file of old messages."""

from itertools import count


class PagesInMemory:
    def __init__(self):
        self.held, self._numbers = {}, count()

    def write(self, data):
        self.held[page := next(self._numbers)] = data
        return page

    def read(self, page):
        return self.held[page]

    def free(self, page):
        del self.held[page]
