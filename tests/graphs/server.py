"""An HTTP server on loopback that misbehaves as told."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.graphs.writers import zipped

TRIANGLE = zipped({"g.edges": b"1 2\n2 3\n3 1\n", "readme.html": b"<html></html>"})


class Server(ThreadingHTTPServer):
    """`replies[path]` is served in turn, its last for ever: a status, a body, or a mishap."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.replies = {}
        self.requests = []
        self.released = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        replies = self.server.replies.get(self.path, [404])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if isinstance(reply, int):
            self.start(reply, 0, {"Location": "/moved.zip", "Retry-After": "0"})
        elif isinstance(reply, bytes):
            self.start(200, len(reply))
            self.wfile.write(reply)
        elif reply == "silence":
            self.server.released.wait()
        else:
            self.start(200, len(TRIANGLE))
            self.wfile.write(TRIANGLE[:50])
            if reply != "cut":
                self.server.released.wait()
            if reply == "held":
                self.wfile.write(TRIANGLE[50:])

    def start(self, status, length, headers=()):
        self.send_response(status)
        for name, value in {"Content-Length": str(length), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass
