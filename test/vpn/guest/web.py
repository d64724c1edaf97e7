"""A site that sends 2 MB or takes an upload, and names the caller. It also serves the stand-ins of store.py."""
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import store


class Handler(BaseHTTPRequestHandler):
    def handle_any(self):
        body = self.rfile.read(int(self.headers["Content-Length"] or 0))
        if self.path.startswith("/latest/"):
            status, text = store.metadata(self)
        elif self.headers["X-Amz-Target"]:
            status, text = store.parameters(self, body)
        elif self.command == "POST":
            status, text = 200, f"{len(body)} bytes"
        else:
            status, text = 200, "x" * int(self.path[1:] or 2_000_000)
        self.send_response(status)
        self.send_header("X-Caller", self.client_address[0])
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        self.wfile.write(text.encode())

    do_GET = do_PUT = do_POST = handle_any

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    # The default looks up its own name first.
    def server_bind(self):
        self.socket.bind(self.server_address)


Server(("", 80), Handler).serve_forever()
